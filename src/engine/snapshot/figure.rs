//! A picture that a term mentions, small enough to show beside it.

use std::rc::Rc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use compact_str::CompactString;
use serde::{Deserialize, Serialize};

use crate::engine::picture::{Image, Pixels};

/// A larger picture is scaled down to this many pixels a side.
const SIDE: u32 = 320;
/// A picture of more shapes than this is not drawn.
const MOST_SHAPES: u64 = 100_000;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(from = "Written", into = "Written")]
pub struct Figure {
    /// The text of its token.
    pub name: CompactString,
    content: Content,
}

#[derive(Clone, Debug)]
enum Content {
    /// It is drawn when it is first looked at.
    Live(Rc<Image>),
    /// A PNG.
    Saved(Rc<[u8]>),
}

#[derive(Serialize, Deserialize)]
struct Written {
    name: CompactString,
    png: String,
}

fn drawn(image: &Image, side: u32) -> Option<Pixels> {
    (image.picture.shapes() <= MOST_SHAPES).then(|| image.picture.within(side.into()))?
}

impl Figure {
    pub const MOST_IN_A_TERM: usize = 4;

    pub fn of(image: &Rc<Image>) -> Figure {
        Figure { name: image.token().into(), content: Content::Live(image.clone()) }
    }

    pub fn saved(name: CompactString, png: Vec<u8>) -> Figure {
        Figure { name, content: Content::Saved(png.into()) }
    }

    /// Empty if it cannot be drawn.
    pub fn png(&self) -> &[u8] {
        match &self.content {
            Content::Live(image) => image
                .preview
                .get_or_init(|| drawn(image, SIDE).and_then(|pixels| pixels.png()).unwrap_or_default()),
            Content::Saved(png) => png,
        }
    }

    pub fn base64(&self) -> String {
        BASE64_STANDARD.encode(self.png())
    }

    /// For a screen. One that is not from a saved trace has more detail than its PNG.
    pub fn pixels(&self) -> Option<Pixels> {
        match &self.content {
            Content::Live(image) => drawn(image, 4 * SIDE),
            Content::Saved(png) => Pixels::decode(png).ok(),
        }
    }

    /// The picture's own size, if it is not from a saved trace.
    pub fn size(&self) -> Option<crate::engine::picture::Point> {
        if let Content::Live(image) = &self.content { Some(image.picture.whole_size()) } else { None }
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
