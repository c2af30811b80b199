//! The pictures that were pasted into a file. Each stands in its text as one character.

use std::rc::Rc;

use super::datum::{Datum, Form};
use super::diagnostic::{Blame, Diagnostic};
use super::file::{Pasted, PastedKind, Sources, Span};
use crate::engine::footprint;
use crate::engine::picture::{Image, Picture, Pixels, Undecodable};
use crate::engine::value::{Kind, Value};

/// U+FFFC, the object replacement character.
pub const PLACEHOLDER: &str = "\u{fffc}";
/// Of one file's pictures, once they are decoded.
const MOST_BYTES: usize = 512 << 20;

impl Pasted {
    fn image(&self, number: usize) -> Result<Rc<Image>, Undecodable> {
        let picture = match self.kind {
            PastedKind::Bitmap(density) => Pixels::decode(&self.bytes)?.picture().at_density(density),
            PastedKind::Drawing => Picture::from_snip(&self.bytes).ok_or(Undecodable::Damaged)?,
        };
        picture.has_sound_size().then(|| Image::new(number as u64, picture)).ok_or(Undecodable::TooLarge)
    }
}

impl Sources {
    /// They are numbered from 1, before any that the run makes.
    pub fn pasted(&self) -> impl Iterator<Item = &Pasted> {
        self.iter().flat_map(|source| &source.pasted)
    }

    /// Those that can be read.
    pub fn pasted_images(&self) -> impl Iterator<Item = Rc<Image>> {
        self.pasted().zip(1..).filter_map(|(pasted, number)| pasted.image(number).ok())
    }

    fn image_at(&self, span: Span) -> Result<Rc<Image>, Diagnostic> {
        let own = self.get(span.file).map_or(&[][..], |source| &source.pasted);
        let index =
            own.binary_search_by_key(&(span.start as usize), |pasted| pasted.offset).map_err(|_| {
                Diagnostic::unsupported(span, "this kind of box, which is no picture, comment or fraction")
            })?;
        let earlier: usize = self.iter().take(span.file.0 as usize).map(|source| source.pasted.len()).sum();
        own[index].image(earlier + index + 1).map_err(|problem| {
            Diagnostic::new(Blame::Input, span, format!("this pasted picture cannot be read: {problem}"))
        })
    }

    /// Puts each picture in the place of its character.
    pub fn paste_into(&self, forms: &mut [Datum]) -> Result<(), Diagnostic> {
        let before = footprint::bytes();
        let mut pending: Vec<_> = forms.iter_mut().collect();
        while let Some(datum) = pending.pop() {
            if datum.name() != Some(PLACEHOLDER) {
                pending.extend(datum.children_mut());
                continue;
            }
            datum.form = Form::Atom(Value::record(Kind::Image(self.image_at(datum.span)?), []));
            if footprint::bytes().saturating_sub(before) > MOST_BYTES {
                let message = format!("the file's pictures take up more than {} MiB", MOST_BYTES >> 20);
                return Err(Diagnostic::new(Blame::Limit, datum.span, message));
            }
        }
        Ok(())
    }
}
