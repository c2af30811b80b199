//! Colours, their names, and pens.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Color {
    pub red: u8,
    pub green: u8,
    pub blue: u8,
    pub alpha: u8,
}

static NAMED: LazyLock<FxHashMap<&str, Color>> = LazyLock::new(|| {
    let entry = |line: &'static str| {
        let (name, code) = line.split_once('\t')?;
        let [red, green, blue, alpha] = u32::from_str_radix(code, 16).ok()?.to_be_bytes();
        Some((name, Color { red, green, blue, alpha }))
    };
    include_str!("colors.txt").lines().filter_map(entry).collect()
});

impl Color {
    pub const BLACK: Color = Color { red: 0, green: 0, blue: 0, alpha: 255 };
    pub const WHITE: Color = Color { red: 255, green: 255, blue: 255, alpha: 255 };

    /// Case and spaces do not count, except in the two names that `colors.txt` also has with a space.
    pub fn named(name: &str) -> Option<Color> {
        let name = name.to_lowercase();
        let squeezed = name.replace(' ', "").replacen("grey", "gray", 1);
        NAMED.get(name.as_str()).or_else(|| NAMED.get(squeezed.as_str())).copied()
    }

    pub fn faded(self, opacity: u8) -> Color {
        let alpha = (u32::from(self.alpha) * u32::from(opacity) + 127) / 255;
        Color { alpha: alpha as u8, ..self }
    }
}

/// How an outline is made visible.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ink {
    Fill(Color),
    /// One pixel wide at any scale, and moved onto whole pixels.
    Crisp(Color),
    /// One pixel wide at any scale, wherever it falls.
    Thin(Color),
    Pen(Pen),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pen {
    pub color: Color,
    pub width: f64,
    pub dashes: Dashes,
    pub cap: Cap,
    pub join: Join,
}

impl Pen {
    pub const CAPS: &[(&str, Cap)] =
        &[("round", Cap::Round), ("projecting", Cap::Square), ("butt", Cap::Butt)];
    pub const JOINS: &[(&str, Join)] =
        &[("round", Join::Round), ("bevel", Join::Bevel), ("miter", Join::Miter)];
    pub fn round(color: Color, width: f64) -> Pen {
        Pen { color, width, dashes: Dashes::None, cap: Cap::Round, join: Join::Round }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dashes {
    None,
    Dots,
    Long,
    Short,
    DotDash,
}

impl Dashes {
    pub const NAMES: &[(&str, Dashes)] = &[
        ("solid", Dashes::None),
        ("dot", Dashes::Dots),
        ("long-dash", Dashes::Long),
        ("short-dash", Dashes::Short),
        ("dot-dash", Dashes::DotDash),
    ];
    /// Lengths drawn and skipped in turn, in widths of the pen.
    pub fn pattern(self) -> &'static [f32] {
        match self {
            Dashes::None => &[],
            Dashes::Dots => &[1.0, 2.0],
            Dashes::Long => &[4.0, 2.0],
            Dashes::Short => &[2.0, 2.0],
            Dashes::DotDash => &[1.0, 2.0, 4.0, 2.0],
        }
    }
}

pub type Cap = tiny_skia::LineCap;
pub type Join = tiny_skia::LineJoin;
