//! A picture that a term mentions, small enough to show beside it.

use std::cell::OnceCell;
use std::rc::Rc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use compact_str::CompactString;
use serde::{Deserialize, Serialize};

use crate::picture::{Image, Pixels};

/// A larger picture is scaled down to this many pixels a side.
const SIDE: u32 = 320;
/// A picture of more shapes than this is not drawn.
const MOST_SHAPES: u64 = 100_000;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(from = "Written", into = "Written")]
pub struct Figure {
    /// The text of its token.
    pub name: CompactString,
    /// `None` in a saved trace.
    image: Option<Rc<Image>>,
    png: Rc<OnceCell<Vec<u8>>>,
}

#[derive(Serialize, Deserialize)]
struct Written {
    name: CompactString,
    png: String,
}

impl Figure {
    /// It is drawn when it is first looked at.
    pub fn of(image: &Rc<Image>) -> Figure {
        Figure { name: image.token().into(), image: Some(image.clone()), png: Rc::default() }
    }

    pub fn saved(name: CompactString, png: Vec<u8>) -> Figure {
        Figure { name, image: None, png: Rc::new(png.into()) }
    }

    /// Empty if it cannot be drawn.
    pub fn png(&self) -> &[u8] {
        self.png.get_or_init(|| {
            let image = self.image.as_ref().filter(|image| image.picture.shapes() <= MOST_SHAPES);
            image.and_then(|image| image.picture.within(SIDE.into())?.png()).unwrap_or_default()
        })
    }

    pub fn base64(&self) -> String {
        BASE64_STANDARD.encode(self.png())
    }

    pub fn pixels(&self) -> Option<Pixels> {
        // A damaged trace may claim any size in the header, which holds the width and the height here.
        let sides = self.png().get(16..24)?.chunks(4);
        let mut sides = sides.filter_map(|side| side.try_into().ok().map(u32::from_be_bytes));
        sides.all(|side| side <= 2 * SIDE).then(|| Pixels::from_png(self.png()))?
    }
}

impl PartialEq for Figure {
    fn eq(&self, other: &Figure) -> bool {
        self.name == other.name
    }
}

impl Eq for Figure {}

impl From<Figure> for Written {
    fn from(figure: Figure) -> Written {
        Written { png: figure.base64(), name: figure.name }
    }
}

impl From<Written> for Figure {
    fn from(written: Written) -> Figure {
        Figure::saved(written.name, BASE64_STANDARD.decode(written.png).unwrap_or_default())
    }
}
