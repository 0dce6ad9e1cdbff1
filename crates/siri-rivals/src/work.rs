//! How a fit's work is spread over threads, reported and cancelled.

use siri_core::{Context, Data, Error, Watch};
use siri_math::parallel;

/// What the inner parts of a method need of the data's watcher and of the context.
#[derive(Clone, Copy)]
pub(crate) struct Work<'a> {
    pub watch: Watch<'a>,
    pub parallel: bool,
}

impl<'a> Work<'a> {
    /// An error if the fit is cancelled already.
    pub fn start(data: &Data<'a>, context: &Context) -> Result<Self, Error> {
        data.progress().checkpoint()?;
        Ok(Self { watch: data.progress(), parallel: context.parallel })
    }

    /// `piece(0)`, …, `piece(count − 1)` as a stage of the fit. Once the fit is cancelled no piece
    /// starts and none is returned, so a piece may end early with anything.
    pub fn stage<T: Send>(
        self,
        name: &'static str,
        count: usize,
        piece: impl Fn(usize) -> T + Send + Sync,
    ) -> Result<Vec<T>, Error> {
        self.watch.begin(name, count);
        let pieces = parallel::map(count, self.parallel, |index| {
            self.watch.checkpoint().ok()?;
            let result = piece(index);
            self.watch.advance(1);
            Some(result)
        });
        self.watch.checkpoint()?;
        Ok(pieces.into_iter().map(|piece| piece.expect("only cancelling skips one")).collect())
    }
}
