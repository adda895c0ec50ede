//! Complex values, reduced as two columns of floats wherever the parts do not mix.

use deckle_array::{Arena, DType, Data, Element, Heap, bits};
use deckle_runtime::{Result, fail, parallel};

use super::fold::{At, Fold, Job};
use super::product::flip;
use super::{Groups, Reduced, Reducer, Values};

#[derive(Clone, Copy)]
struct Product<'a>(&'a [[f64; 2]]);

impl Fold for Product<'_> {
    type In = f64;
    type State = [f64; 2];

    /// The loaded value only stands in for the pair.
    #[inline(always)]
    fn push(self, state: &mut [f64; 2], _: f64, at: At) {
        let [re, im] = self.0[at.index];
        self.merge(state, &[flip(re), im]);
    }

    #[inline(always)]
    fn merge(self, state: &mut [f64; 2], later: &[f64; 2]) {
        let (a, b, c, d) = (flip(state[0]), state[1], flip(later[0]), later[1]);
        // Multiplying an infinity by the empty product would make NaN of its other part.
        *state = match ((a, b), (c, d)) {
            ((1.0, 0.0), _) => *later,
            (_, (1.0, 0.0)) => *state,
            _ => [flip(a * c - b * d), a * d + b * c],
        };
    }
}

pub fn reduce<'h>(
    reducer: Reducer,
    groups: Groups<'_>,
    values: Values<'_>,
    heap: &'h dyn Heap,
) -> Result<Reduced<'h>> {
    let Data::F64(floats) = values.data else { fail!(Internal, "complex values are pairs of float64") };
    let (arena, pairs) = (Arena::default(), floats.as_chunks::<2>().0);
    let scratch: &dyn Heap = &arena;
    let keeps = |at: usize| pairs[at].iter().all(|&part| values.keeps(part, at));
    let validity = |parts: usize| match values.skips_any() {
        true => bits::collect(pairs.len() * parts, scratch, |at| keeps(at / parts)).map(|bits| Some(&*bits)),
        false => Ok(None),
    };
    let real = Values { complex: false, skip_nan: false, ..values };
    if matches!(reducer, Reducer::Any | Reducer::All | Reducer::CountValid) {
        let truth = scratch.zeroed::<u8>(pairs.len())?;
        parallel::fill(truth, |at| u8::from(pairs[at] != [0.0, 0.0]))?;
        return super::reduce(
            reducer,
            groups,
            Values { data: Data::U8(truth), validity: validity(1)?, ..real },
            heap,
        );
    }
    let mut parts = Values { validity: validity(2)?, width: 2 * values.width, ..real };
    if let Some(weights) = values.weights.filter(|weights| values.width > 1 && weights.len() == pairs.len()) {
        let doubled = scratch.zeroed(floats.len())?;
        parallel::fill(doubled, |at| weights[at / 2])?;
        parts.weights = Some(doubled);
    }
    let slots = groups.count() * values.width;
    let of_parts = |reduced: Reduced<'_>| match reduced.validity {
        Some(both) => bits::collect(slots, heap, |slot| bits::get(both, 2 * slot)).map(|bits| Some(&*bits)),
        None => Ok(None),
    };
    let floats_of = |data| f64::slice(data).expect("complex results are float64");
    match reducer {
        Reducer::Sum | Reducer::Mean | Reducer::First | Reducer::Last => {
            let reduced = super::reduce(reducer, groups, parts, heap)?;
            Ok(Reduced { data: reduced.data, validity: of_parts(reduced)? })
        }
        Reducer::Variance { ddof } | Reducer::Std { ddof } => {
            let reduced = super::reduce(Reducer::Variance { ddof }, groups, parts, scratch)?;
            let (both, out) = (floats_of(reduced.data), heap.zeroed(slots)?);
            parallel::fill(out, |slot| {
                let variance = both[2 * slot] + both[2 * slot + 1];
                if matches!(reducer, Reducer::Std { .. }) { variance.sqrt() } else { variance }
            })?;
            Ok(Reduced { data: Data::F64(out), validity: of_parts(reduced)? })
        }
        Reducer::Prod => {
            let values = Values { data: Data::F64(&floats[..pairs.len()]), validity: validity(1)?, ..real };
            let job = Job { groups, values, dtype: DType::F64, heap: scratch };
            let part =
                |part: usize| job.fold(Product(pairs), move |&[re, im], _| Ok(Some([flip(re), im][part])));
            let (parts, out) =
                ([floats_of(part(0)?.data), floats_of(part(1)?.data)], heap.zeroed(2 * slots)?);
            parallel::fill(out, |at| parts[at % 2][at / 2])?;
            Ok(Reduced { data: Data::F64(out), validity: None })
        }
        _ => fail!(Type, "complex values have no order; reduce their abs, real or imag"),
    }
}
