//! Sorting a sample by dealing it into buckets, which is three times as fast as by comparisons.

use siri_math::elementary::ROUNDER;
use siri_math::simd::vectorized;

/// The first values set the range of the buckets, so that outliers cannot crowd the rest into a few.
const RANGE_SAMPLE: usize = 32;
/// A bucket with more neighbours than this for a value is sorted by comparisons.
const REACH: usize = 6;

/// Each value's leading bits followed by its row, rising. `row_bits` masks the row.
pub fn sorted_keys<T: Copy + Into<f64>>(sample: &[T], row_bits: i64) -> Vec<i64> {
    let n = sample.len();
    let first = sample.iter().take(RANGE_SAMPLE).map(|&value| value.into());
    let (least, most) = first.fold((f64::MAX, f64::MIN), |(a, b), v: f64| (a.min(v), b.max(v)));
    let last = n.saturating_sub(1) as f64;
    let scale = last / (most - least).max(1e-200);
    let (mut keys, mut places) = (vec![0_i64; n], vec![0_u32; n]);
    vectorized(
        #[inline(always)]
        || {
            for (row, ((key, place), &value)) in
                keys.iter_mut().zip(&mut places).zip(sample).enumerate()
            {
                let bits = (value.into() + 0.0).to_bits() as i64 & !row_bits;
                *key = (bits ^ ((bits >> 63) & i64::MAX)) & !row_bits | row as i64;
                let bucket = (f64::from_bits(bits as u64) - least) * scale;
                let bucket = if bucket > 0.0 { bucket } else { 0.0 };
                *place = (if bucket < last { bucket } else { last } + ROUNDER).to_bits() as u32;
            }
        },
    );

    let mut starts = vec![0_u32; n];
    places.iter().for_each(|&bucket| starts[bucket as usize] += 1);
    let (mut start, mut crowded) = (REACH as u32, Vec::new());
    for slot in &mut starts {
        let size = std::mem::replace(slot, start);
        if size > REACH as u32 + 1 {
            crowded.push(start as usize..(start + size) as usize);
        }
        start += size;
    }
    let mut dealt = vec![i64::MAX; n + 2 * REACH];
    dealt[..REACH].fill(i64::MIN);
    for (&key, &bucket) in keys.iter().zip(&places) {
        let slot = &mut starts[bucket as usize];
        dealt[*slot as usize] = key;
        *slot += 1;
    }
    crowded.into_iter().for_each(|bucket| dealt[bucket].sort_unstable());

    // Each key is now near its place, which follows from counting its misplaced neighbours.
    vectorized(
        #[inline(always)]
        || {
            let dealt = &dealt[..n + 2 * REACH];
            for (i, place) in places[..n].iter_mut().enumerate() {
                let (key, mut own) = (dealt[i + REACH], i as i64);
                for k in 0..REACH {
                    own = own.wrapping_add(i64::from(dealt[i + REACH + 1 + k] < key));
                    own = own.wrapping_sub(i64::from(dealt[i + k] > key));
                }
                *place = own as u32;
            }
        },
    );
    dealt[REACH..].iter().zip(&places).for_each(|(&key, &place)| keys[place as usize] = key);
    keys
}

#[test]
fn rows_come_in_the_order_of_a_plain_sort() {
    let laws: [fn(f64) -> f64; 5] =
        [|u| u, |u| (1.5 * u).tan(), |u| (3.0 * u).round(), |u| 1e-300 * u, |u| (200.0 * u).exp()];
    for (law, n) in laws.into_iter().flat_map(|law| [1, 2, 31, 1000].map(|n| (law, n))) {
        let sample = Vec::from_iter((0..n).map(|i| law(f64::from(i * i).sin()) + 0.0));
        let rows = sorted_keys(&sample, 1023).into_iter().map(|key| (key & 1023) as usize);
        assert_eq!(Vec::from_iter(rows), siri_math::order::ascending(&sample));
    }
}
