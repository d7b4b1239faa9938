//! The built-in cases: ordinary case files, embedded in the program.

use crate::error::CaseError;
use crate::names;

/// A case that comes with the program.
#[derive(Clone, Copy, Debug)]
pub struct Builtin {
    name: &'static str,
    text: &'static str,
}

impl Builtin {
    /// The name that [`Case::load`](crate::Case::load) knows it by.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it is, in one line.
    pub fn summary(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_matches(['#', ' ', '.'])
    }

    /// Its case file.
    pub fn text(&self) -> &'static str {
        self.text
    }
}

macro_rules! embed {
    ($($name:literal),* $(,)?) => {
        &[$(Builtin { name: $name, text: include_str!(concat!("../cases/", $name, ".toml")) }),*]
    };
}

/// All built-in cases, in order of dimension.
pub fn builtins() -> &'static [Builtin] {
    embed![
        "advection",
        "burgers",
        "density-wave",
        "sod",
        "lax",
        "shu-osher",
        "titarev-toro",
        "blast-waves",
        "pressure-ratio",
        "double-rarefaction",
        "vacuum",
        "noh",
        "leblanc",
        "water-tube",
        "duct",
        "nozzle",
        "sedov-sphere",
        "detonation",
        "viscous-shock",
        "isentropic-vortex",
        "quadrants-a",
        "quadrants-b",
        "quadrants-c",
        "double-mach",
        "shock-vortex",
        "sedov",
        "jet",
        "round-jet",
        "odd-even",
        "implosion",
        "rayleigh-taylor",
        "forward-step",
        "corner-diffraction",
        "pulse",
        "atmosphere",
        "shock-bubble",
        "couette",
        "flat-plate",
        "viscous-shock-tube",
        "wedge",
        "diamond",
        "cone",
        "bow-shock",
        "airfoil",
        "cylinder",
        "explosion-3d",
        "taylor-green",
        "taylor-green-1600",
    ]
}

/// The built-in case of this name, in any letter case.
pub fn builtin(name: &str) -> Result<Builtin, CaseError> {
    let found = builtins().iter().find(|case| names::fold(case.name) == names::fold(name));
    found.copied().ok_or_else(|| {
        let known: Vec<&str> = builtins().iter().map(Builtin::name).collect();
        CaseError::new(format!("there is no built-in case `{name}`"))
            .with_help(names::suggest(name, &known))
    })
}
