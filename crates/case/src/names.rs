//! Matching the names that people type against the names that exist.

/// A name without the differences that do not matter: letter case, and `-` or a space for `_`.
pub(crate) fn fold(name: &str) -> String {
    name.trim().to_lowercase().replace(['-', ' '], "_")
}

/// The variable that a customary symbol stands for.
pub(crate) fn variable_for_symbol(symbol: &str) -> Option<&'static str> {
    Some(match symbol {
        "rho" | "ρ" | "dens" => "density",
        "u" | "vx" | "ux" | "velocity" | "vel" => "velocity_x",
        "v" | "vy" | "uy" => "velocity_y",
        "w" | "vz" | "uz" => "velocity_z",
        "p" | "pres" | "press" => "pressure",
        "momentum" => "momentum_x",
        _ => return None,
    })
}

/// The valid name that `name` most likely means, if any is close.
pub(crate) fn nearest<'a>(name: &str, valid: &[&'a str]) -> Option<&'a str> {
    let name: String = fold(name).chars().take(64).collect();
    let synonym = variable_for_symbol(&name).or(match name.as_str() {
        "reflect" | "reflecting" | "reflective" | "slip" | "symmetry" | "solid" => Some("wall"),
        "transmissive" | "open" | "extrapolate" | "neumann" => Some("outflow"),
        "non_reflecting" | "nonreflecting" | "freestream" | "free_stream" => Some("far-field"),
        "mu" => Some("viscosity"),
        "fixed" | "dirichlet" => Some("initial"),
        "left" => Some("x_low"),
        "right" => Some("x_high"),
        "bottom" => Some("y_low"),
        "top" => Some("y_high"),
        "type" => Some("kind"),
        "nx" | "n" => Some("cells"),
        _ => None,
    });
    if let Some(synonym) = synonym.filter(|synonym| valid.contains(synonym)) {
        return Some(synonym);
    }
    let misspelt = valid
        .iter()
        .map(|candidate| (strsim::osa_distance(&name, &fold(candidate)), *candidate))
        .min_by_key(|(distance, _)| *distance)
        .filter(|(distance, _)| *distance <= (name.chars().count() + 1) / 3);
    let overlaps = |candidate: &&str| {
        let candidate = fold(candidate);
        name.len().min(candidate.len()) >= 3
            && (candidate.contains(&name) || name.contains(&candidate))
    };
    misspelt.map(|(_, candidate)| candidate).or_else(|| valid.iter().copied().find(overlaps))
}

/// Help for an unknown name: the nearest valid one, or else all of them.
pub(crate) fn suggest(name: &str, valid: &[&str]) -> String {
    match nearest(name, valid) {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None => format!("use one of {}", listed(valid)),
    }
}

pub(crate) fn listed(names: &[impl AsRef<str>]) -> String {
    names.iter().map(|name| format!("`{}`", name.as_ref())).collect::<Vec<_>>().join(", ")
}

pub(crate) const AXES: [&str; 3] = ["x", "y", "z"];

/// The arrays that describe a frame's grid and time, besides the axes, or are kept for that.
pub(crate) const GRID_ARRAYS: [&str; 8] =
    ["time", "solid", "x_faces", "y_faces", "z_faces", "volume", "fluid_fraction", "level"];

/// A point as `x = 0.5, y = 1`.
pub(crate) fn position(point: [f64; 3], dimensions: usize) -> String {
    let coordinate = |axis: usize| format!("{} = {}", AXES[axis], short(point[axis]));
    (0..dimensions).map(coordinate).collect::<Vec<_>>().join(", ")
}

/// A number to six significant digits, for messages.
pub(crate) fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}
