//! Symbols that differ in shape as well as colour, so that they survive grey print.

/// Okabe and Ito's palette for colour-blind readers, with black for its faint yellow.
pub const BLUE: &str = "#0072b2";
pub const VERMILION: &str = "#d55e00";
pub const GREEN: &str = "#009e73";
const PALETTE: [&str; 7] = [BLUE, VERMILION, GREEN, "#cc79a7", "#e69f00", "#56b4e9", INK];
pub const INK: &str = "#1f2933";
pub const GREY: &str = "#7b8794";

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Circle,
    Square,
    Up,
    Diamond,
    Down,
    Cross,
    /// An upright stroke, for a threshold.
    Bar,
}

const SHAPES: [Shape; 6] =
    [Shape::Circle, Shape::Square, Shape::Up, Shape::Diamond, Shape::Down, Shape::Cross];

#[derive(Clone, Copy, PartialEq)]
pub struct Mark {
    pub colour: &'static str,
    shape: Shape,
    open: bool,
}

impl Mark {
    /// So many in a row differ without their colours.
    const SHAPES: usize = 2 * SHAPES.len();

    pub const fn filled(colour: &'static str, shape: Shape) -> Self {
        Self { colour, shape, open: false }
    }

    pub const fn open(colour: &'static str, shape: Shape) -> Self {
        Self { colour, shape, open: true }
    }

    /// The first 84 all differ.
    pub fn nth(place: usize) -> Self {
        let shape = SHAPES[place % SHAPES.len()];
        Self {
            colour: PALETTE[place % PALETTE.len()],
            shape,
            open: place % Self::SHAPES >= SHAPES.len(),
        }
    }

    /// The same shape, filled if it was open and open if it was filled.
    pub fn inverted(self) -> Self {
        Self { open: !self.open, ..self }
    }

    pub fn in_colour_of(self, other: Self) -> Self {
        Self { colour: other.colour, ..self }
    }

    /// The symbol at a point. `inside` is markup, such as a tooltip.
    pub fn draw(self, (x, y): (f64, f64), inside: &str) -> String {
        let outline = match self.shape {
            Shape::Circle => "m-3.6 0a3.6 3.6 0 1 0 7.2 0a3.6 3.6 0 1 0-7.2 0",
            Shape::Square => "m-3.2-3.2h6.4v6.4h-6.4z",
            Shape::Up => "m0-4.6l4.2 7.4h-8.4z",
            Shape::Diamond => "m0-4.6l4.6 4.6-4.6 4.6-4.6-4.6z",
            Shape::Down => "m0 4.6l4.2-7.4h-8.4z",
            Shape::Cross => "m-1.3-4.6h2.6v3.3h3.3v2.6h-3.3v3.3h-2.6v-3.3h-3.3v-2.6h3.3z",
            Shape::Bar => "m-.5-6h1v12h-1z",
        };
        let (colour, opacity) = (self.colour, if self.open { "0" } else { ".7" });
        format!(
            "<path d=\"M{x:.1} {y:.1}{outline}\" fill=\"{colour}\" fill-opacity=\"{opacity}\" stroke=\"{colour}\">{inside}</path>"
        )
    }
}
