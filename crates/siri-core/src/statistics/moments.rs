//! The means, sums of squares and cross-products of a block of columns.

/// Planes are padded to a multiple of this many columns, and statistics take so many at a time.
pub const LANES: usize = 16;

/// One number for each group of rows and each column. The groups are the H slices, then all rows
/// (group H), then the slices pooled about their own means (group H + 1).
#[derive(Clone, Debug, Default)]
pub struct Plane {
    values: Vec<f64>,
    width: usize,
}

impl Plane {
    pub fn zeros(slices: usize, columns: usize) -> Self {
        let width = columns.next_multiple_of(LANES);
        Self { values: vec![0.0; (slices + 2) * width], width }
    }

    #[inline(always)]
    pub fn group(&self, group: usize) -> &[f64] {
        &self.values[group * self.width..][..self.width]
    }

    #[inline(always)]
    pub fn group_mut(&mut self, group: usize) -> &mut [f64] {
        &mut self.values[group * self.width..][..self.width]
    }

    #[inline(always)]
    pub fn at(&self, group: usize, column: usize) -> f64 {
        self.values[group * self.width + column]
    }

    /// The values of columns `LANES * chunk` onward.
    #[inline(always)]
    pub fn lanes(&self, group: usize, chunk: usize) -> [f64; LANES] {
        self.group(group).as_chunks().0[chunk]
    }

    /// Lays blocks side by side. All but the last must be unpadded.
    pub fn join(mut blocks: Vec<Self>, slices: usize) -> Self {
        if blocks.len() == 1 {
            return blocks.remove(0);
        }
        let width = blocks.iter().map(|block| block.width).sum();
        let mut values = Vec::with_capacity((slices + 2) * width);
        for group in 0..slices + 2 {
            blocks.iter().for_each(|block| values.extend_from_slice(block.group(group)));
        }
        Self { values, width }
    }

    /// Fills the two last groups of a plane of within-slice products. `between(h, total)` adds
    /// the part that the mean of slice h contributes.
    #[inline(always)]
    fn add_up(&mut self, slices: usize, between: impl Fn(usize, &mut [f64])) {
        let (within, sums) = self.values.split_at_mut(slices * self.width);
        let (total, pooled) = sums.split_at_mut(self.width);
        for slice in within.chunks_exact(self.width) {
            pooled.iter_mut().zip(slice).for_each(|(sum, value)| *sum += value);
        }
        total.copy_from_slice(pooled);
        for h in 0..slices {
            between(h, total);
        }
    }
}

/// The moments of some columns, and their cross-products with some given variables.
#[derive(Clone, Debug, Default)]
pub struct Moments {
    /// The real columns; the rest of each plane is padding.
    pub columns: usize,
    /// For a slice, its mean less the overall mean. For group H, the overall mean.
    pub means: Plane,
    /// Sums of squares about each group's mean.
    pub squares: Plane,
    /// For each given variable, sums of products about each group's means.
    pub products: Vec<Plane>,
}

impl Moments {
    pub fn zeros(slices: usize, columns: usize, given: usize) -> Self {
        let plane = || Plane::zeros(slices, columns);
        let products = (0..given).map(|_| plane()).collect();
        Self { columns, means: plane(), squares: plane(), products }
    }

    /// Turns sums about each slice's `origins` into moments. `given_means[v * H + h]` is given
    /// variable v's mean in slice h less its overall mean.
    #[inline(always)]
    pub fn finish(&mut self, sizes: &[usize], origins: &Plane, given_means: &[f64]) {
        let slices = sizes.len();
        let n = sizes.iter().sum::<usize>() as f64;
        let mut overall = vec![0.0; origins.width];
        for (h, &size) in sizes.iter().enumerate() {
            let (share, inverse) = (size as f64 / n, 1.0 / size as f64);
            let sums = self.means.group_mut(h).iter_mut().zip(self.squares.group_mut(h));
            let origins = origins.group(h).iter().zip(origins.group(0));
            for (((sum, square), (origin, first)), overall) in sums.zip(origins).zip(&mut overall) {
                let mean = *sum * inverse;
                *square -= *sum * mean;
                // Relative to the first slice's origin, a large offset costs no precision.
                *sum = (origin - first) + mean;
                *overall += share * *sum;
            }
        }
        for h in 0..slices {
            self.means.group_mut(h).iter_mut().zip(&overall).for_each(|(mean, all)| *mean -= all);
        }
        let absolute = self.means.group_mut(slices).iter_mut().zip(origins.group(0));
        absolute.zip(&overall).for_each(|((mean, first), all)| *mean = first + all);

        let means = &self.means;
        self.squares.add_up(
            slices,
            #[inline(always)]
            |h, total| {
                let size = sizes[h] as f64;
                total
                    .iter_mut()
                    .zip(means.group(h))
                    .for_each(|(sum, mean)| *sum += size * mean * mean);
            },
        );
        for (plane, given) in self.products.iter_mut().zip(given_means.chunks_exact(slices)) {
            plane.add_up(
                slices,
                #[inline(always)]
                |h, total| {
                    siri_math::vector::add_scaled(total, sizes[h] as f64 * given[h], means.group(h))
                },
            );
        }
    }

    pub fn join(blocks: Vec<Self>, slices: usize) -> Self {
        let columns = blocks.iter().map(|block| block.columns).sum();
        let (mut means, mut squares, mut products) = (Vec::new(), Vec::new(), Vec::new());
        for block in blocks {
            means.push(block.means);
            squares.push(block.squares);
            products.resize_with(block.products.len(), Vec::new);
            products.iter_mut().zip(block.products).for_each(|(parts, part)| parts.push(part));
        }
        let join = |parts| Plane::join(parts, slices);
        Self {
            columns,
            means: join(means),
            squares: join(squares),
            products: products.into_iter().map(join).collect(),
        }
    }
}
