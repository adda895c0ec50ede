//! Rotations by ZXZ Euler angles.

use deckle_runtime::{Result, Scratch, parallel};

use super::{TASK, mesh};

pub type Vector = [f64; 3];

/// Three angles and two detector parameters, which broadcast to one shape.
pub struct Poses<'a> {
    pub shape: &'a [usize],
    /// For each axis, the step of each angle and then of each parameter.
    pub strides: &'a [[usize; 5]],
    pub angles: [&'a [f64]; 3],
    pub parameters: [&'a [f64]; 2],
}

impl Poses<'_> {
    /// Writes the rotation matrix of each pose.
    pub fn matrices(&self, out: &mut [f64]) -> Result<()> {
        // Adding zero turns -0 into 0.
        self.each(out, |matrix, _| matrix.map(|row| row.map(|entry| entry + 0.0)))
    }

    /// Writes both `axes`, rotated, for each pose.
    pub fn axes(&self, axes: [Vector; 2], out: &mut [f64]) -> Result<()> {
        self.each(out, |matrix, _| axes.map(|axis| turn(matrix, axis, [0.0; 3])))
    }

    /// Writes `shift + R (origin + u axes[0] + v axes[1])` for each pose.
    pub fn points(&self, origin: Vector, axes: [Vector; 2], shift: Vector, out: &mut [f64]) -> Result<()> {
        self.each(out, |matrix, [u, v]| {
            [turn(matrix, std::array::from_fn(|at| origin[at] + u * axes[0][at] + v * axes[1][at]), shift)]
        })
    }

    fn each<const K: usize>(
        &self,
        out: &mut [f64],
        f: impl Fn([Vector; 3], [f64; 2]) -> [Vector; K] + Sync,
    ) -> Result<()> {
        let [phi, theta, psi] = self.angles.map(sines);
        let (phi, theta, psi) = (&*phi?, &*theta?, &*psi?);
        let [us, vs] = self.parameters;
        let results = out.as_chunks_mut::<3>().0.as_chunks_mut::<K>().0;
        parallel::each(parallel::chunks(results, 4 * TASK), |(start, results)| {
            let range = start..start + results.len();
            let mut results = results.iter_mut();
            mesh::walk(self.shape, self.strides, range, |[a, b, c, u, v]| {
                let result = results.next().expect("one for each position");
                *result = f(matrix(phi[a], theta[b], psi[c]), [us[u], vs[v]]);
            });
        })
    }
}

/// The sine and cosine of each angle, taken once however often it is broadcast.
fn sines(angles: &[f64]) -> Result<Scratch<[f64; 2]>> {
    let mut pairs = Scratch::zeroed(angles.len())?;
    parallel::fill(&mut pairs, |at| angles[at].sin_cos().into())?;
    Ok(pairs)
}

/// `Rz(phi) Rx(theta) Rz(psi)`.
#[inline(always)]
fn matrix([sin_phi, cos_phi]: [f64; 2], [sin, cos]: [f64; 2], [sin_psi, cos_psi]: [f64; 2]) -> [Vector; 3] {
    let top = [cos_psi, -sin_psi, 0.0];
    let middle = [cos * sin_psi, cos * cos_psi, -sin];
    [
        std::array::from_fn(|at| cos_phi * top[at] - sin_phi * middle[at]),
        std::array::from_fn(|at| sin_phi * top[at] + cos_phi * middle[at]),
        [sin * sin_psi, sin * cos_psi, cos],
    ]
}

#[inline(always)]
fn turn(matrix: [Vector; 3], [x, y, z]: Vector, shift: Vector) -> Vector {
    std::array::from_fn(|at| shift[at] + (matrix[at][0] * x + matrix[at][1] * y + matrix[at][2] * z))
}
