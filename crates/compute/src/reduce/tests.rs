use deckle_array::{Arena, Bounds, Data, Element, bits};
use deckle_runtime::{Code, parallel};

use super::{Groups, Reducer, Values, reduce};

fn plain(data: Data<'_>) -> Values<'_> {
    Values { data, validity: None, width: 1, complex: false, skip_nan: false, weights: None }
}

fn results(reducer: Reducer, groups: Groups<'_>, values: Values<'_>) -> Vec<Option<f64>> {
    let arena = Arena::default();
    let reduced = reduce(reducer, groups, values, &arena).unwrap();
    let value = |at| bits::is_valid(reduced.validity, at).then(|| f64::from_number(reduced.data.get(at)));
    (0..reduced.data.len()).map(value).collect()
}

fn whole(len: usize) -> Groups<'static> {
    Groups::Runs { bounds: Bounds::Fixed(len), count: 1 }
}

fn random(mut seed: u64) -> impl FnMut() -> usize {
    move || {
        seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (seed >> 33) as usize
    }
}

fn model(reducer: Reducer, rows: &[(usize, f64)]) -> Option<f64> {
    let mut values: Vec<f64> = rows.iter().map(|row| row.1).collect();
    let (count, sum) = (values.len() as f64, values.iter().sum::<f64>());
    let least = rows.iter().min_by(|a, b| a.1.total_cmp(&b.1));
    values.sort_by(f64::total_cmp);
    match reducer {
        Reducer::Sum => Some(sum),
        Reducer::CountValid => Some(count),
        Reducer::ArgMin => Some(least.map_or(-1.0, |row| row.0 as f64)),
        _ if rows.is_empty() => None,
        Reducer::Mean => Some(sum / count),
        Reducer::Max => values.last().copied(),
        Reducer::Last => rows.last().map(|row| row.1),
        Reducer::Quantile(_) => Some((values[(rows.len() - 1) / 2] + values[rows.len() / 2]) / 2.0),
        _ => Some(values.iter().map(|value| (value - sum / count).powi(2)).sum::<f64>() / count),
    }
}

#[test]
fn every_driver_agrees_with_a_naive_model() {
    use Reducer::{ArgMin, CountValid, Last, Max, Mean, Quantile, Sum, Variance};
    let shapes =
        [(0, 2, 1), (50, 70, 1), (140_000, 2, 1), (140_000, 70_000, 1), (50_000, 2, 3), (1100, 2, 1030)];
    for (case, (rows, count, width)) in shapes.into_iter().flat_map(|shape| [shape; 2]).enumerate() {
        let (mut next, sorted) = (random(case as u64), case % 2 == 1);
        let mut ids: Vec<i32> = (0..rows).map(|_| (next() % count) as i32).collect();
        let data: Vec<i16> = (0..rows * width).map(|_| (next() % 9999) as i16 - 5000).collect();
        let bitmap: Vec<u8> = (0..data.len().div_ceil(8)).map(|_| (next() | next()) as u8).collect();
        let validity = (case % 4 == 1 || case % 4 == 2).then_some(&bitmap[..]);
        if sorted {
            ids.sort_unstable();
        }
        let offsets: Vec<i32> =
            (0..=count as i32).map(|group| ids.partition_point(|&id| id < group) as i32).collect();
        let mut members = vec![Vec::new(); count * width];
        for at in (0..data.len()).filter(|&at| bits::is_valid(validity, at)) {
            let group = ids[at / width] as usize;
            let origin = if sorted { offsets[group] as usize } else { 0 };
            members[group * width + at % width].push((at / width - origin, f64::from(data[at])));
        }
        let groups = match sorted {
            true => Groups::Runs { bounds: Bounds::Offsets(&offsets), count },
            false => Groups::Ids { ids: Data::I32(&ids), count },
        };
        for reducer in [Sum, Mean, Variance { ddof: 0.0 }, Max, ArgMin, Last, Quantile(0.5), CountValid] {
            let actual = results(reducer, groups, Values { validity, width, ..plain(Data::I16(&data)) });
            assert_eq!(actual.len(), members.len());
            for (actual, expected) in actual.into_iter().zip(members.iter().map(|rows| model(reducer, rows)))
            {
                let close = actual.zip(expected).is_some_and(|(a, b)| (a - b).abs() <= 1e-11 * b.abs());
                assert!(close || actual == expected, "{reducer:?}, case {case}: {actual:?} for {expected:?}");
            }
        }
    }
}

#[test]
fn the_number_of_threads_does_not_change_a_bit() {
    let mut next = random(7);
    let data: Vec<f64> = (0..400_000).map(|_| 1.0 + (next() as f64 - 1e9) * 1e-12).collect();
    for count in [10, 100_000] {
        let ids: Vec<i32> = data.iter().map(|_| (next() % count) as i32).collect();
        let [one, two, five] = [1, 2, 5].map(|threads| {
            parallel::set_threads(threads).unwrap();
            [Groups::Ids { ids: Data::I32(&ids), count }, whole(data.len())]
                .map(|groups| results(Reducer::Prod, groups, plain(Data::F64(&data))))
        });
        assert!(one == two && two == five);
    }
}

#[test]
fn sums_survive_cancellation_and_infinities() {
    let sum = |values: &[f64]| results(Reducer::Sum, whole(values.len()), plain(Data::F64(values)))[0];
    assert_eq!(sum(&[1e100, 1.0, -1e100]), Some(1.0));
    assert_eq!(sum(&[0.1; 1000]), Some(100.0));
    assert_eq!(sum(&[1.0, f64::INFINITY, 1.0]), Some(f64::INFINITY));
}

#[test]
fn wide_integers_are_exact_or_an_error() {
    let arena = Arena::default();
    let run = |reducer, values: &[i64]| {
        let reduced = reduce(reducer, whole(values.len()), plain(Data::I64(values)), &arena);
        reduced.map(|reduced| i64::slice(reduced.data).unwrap()[0]).map_err(|error| error.code)
    };
    assert_eq!(run(Reducer::Sum, &[i64::MAX, 5, -6]), Ok(i64::MAX - 1));
    assert_eq!(run(Reducer::Sum, &[1_700_000_000_000_000_000; 6]), Err(Code::Range));
    assert_eq!(run(Reducer::Prod, &[i64::MAX, i64::MAX, i64::MAX, 0]), Ok(0));
    assert_eq!(run(Reducer::Prod, &[i64::MIN, -1]), Err(Code::Range));
}

#[test]
fn complex_values_multiply_and_spread_as_a_whole() {
    let data = [1.0, 2.0, f64::NAN, 0.0, 3.0, -4.0];
    let values = Values { complex: true, skip_nan: true, ..plain(Data::F64(&data)) };
    assert_eq!(results(Reducer::Prod, whole(3), values), [Some(11.0), Some(2.0)]);
    assert_eq!(results(Reducer::Mean, whole(3), values), [Some(2.0), Some(-1.0)]);
    assert_eq!(results(Reducer::Variance { ddof: 0.0 }, whole(3), values), [Some(10.0)]);
}
