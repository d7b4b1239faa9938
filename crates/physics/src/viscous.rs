//! The viscous flux of the Navier-Stokes equations, for a Newtonian gas without bulk viscosity:
//!
//! ```text
//! τ = μ (∇v + ∇vᵀ − (2/3) div v I),   q = −(μ/Pr) ∇(c_p T)
//! ```

use std::ops::{Add, Mul, Sub};

use grp4_lanes::each;

/// What viscosity carries across a face, over μ: the stress τ·n, and the work and heat v·τ·n − q·n.
/// Both are taken from the flux of the Euler equations.
///
/// Directions and components are numbered from the normal. `along_normal` holds ∂v/∂n. For each tangent
/// k, `along_tangents[k]` holds ∂v₀/∂x_k and ∂v_k/∂x_k; its first entry is not used. `conduction` is
/// ∂(c_p T)/∂n over Pr. Any numbers will do that add and multiply: lanes, or numbers with derivatives.
///
/// ```
/// // A shear layer: v₁ = 3 + 2x₀.
/// let (stress, work) = grp4_physics::viscous_flux([0.0, 3.0], [0.0, 2.0], [[0.0; 2]; 2], 0.0);
/// assert_eq!((stress, work), ([0.0, 2.0], 6.0));
/// ```
#[inline(always)]
pub fn viscous_flux<T, const D: usize>(
    velocity: [T; D],
    along_normal: [T; D],
    along_tangents: [[T; 2]; D],
    conduction: T,
) -> ([T; D], T)
where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<Output = T> + Mul<f64, Output = T>,
{
    // The tangents' terms are added first, so that swapping them keeps the bits.
    let stretching = along_normal[0] * (4.0 / 3.0);
    let normal = match D {
        1 => stretching,
        2 => stretching - along_tangents[D - 1][1] * (2.0 / 3.0),
        _ => stretching - (along_tangents[D / 2][1] + along_tangents[D - 1][1]) * (2.0 / 3.0),
    };
    let stress: [T; D] =
        each!(k => if k == 0 { normal } else { along_normal[k] + along_tangents[k][0] });
    let mut energy = velocity[0] * stress[0] + conduction;
    if const { D == 2 } {
        energy = energy + velocity[D - 1] * stress[D - 1];
    } else if const { D == 3 } {
        energy = energy + (velocity[D / 2] * stress[D / 2] + velocity[D - 1] * stress[D - 1]);
    }
    (stress, energy)
}
