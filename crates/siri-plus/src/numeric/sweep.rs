//! What a linear model leaves of every column, from inner products alone.

use super::vector::{add_scaled, apply, update};

/// Unit columns and a unit target, after some members have been swept out of them.
pub struct Swept {
    /// Each column's inner product with the target, and with itself.
    pub with_target: Vec<f32>,
    pub left: Vec<f32>,
    /// The target's own sum of squares.
    pub unexplained: f32,
}

impl Swept {
    /// Each member comes with its inner products with all columns. No pivot is below `least`.
    pub fn new<'a>(
        (with_target, left): (Vec<f32>, Vec<f32>),
        members: impl Iterator<Item = (usize, &'a [f32])>,
        least: f32,
    ) -> Self {
        let (mut swept, mut earlier) =
            (Self { with_target, left, unexplained: 1.0 }, Vec::<Vec<f32>>::new());
        for (member, products) in members {
            let mut loadings = products.to_vec();
            earlier.iter().for_each(|own| add_scaled(&mut loadings, -own[member], own));
            let scale = swept.left[member].max(least).sqrt().recip();
            apply(&mut loadings, move |value| value * scale);
            let explained = swept.with_target[member] * scale;
            swept.unexplained -= explained * explained;
            add_scaled(&mut swept.with_target, -explained, &loadings);
            update(&mut swept.left, &loadings, |left, loading| left - loading * loading);
            earlier.push(loadings);
        }
        swept
    }
}
