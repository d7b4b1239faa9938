//! Small versions of the flows of `docs/validation.md`, held to the same limits.

use xtask::validation::{Check, run_small};

fn assert_holds(name: &str) {
    let checks = run_small(name).unwrap_or_else(|error| panic!("{error}"));
    checks.iter().for_each(|check| println!("{check}"));
    assert!(!checks.is_empty() && checks.iter().all(Check::holds), "{name} misses a limit");
}

macro_rules! flows {
    ($($test:ident),* $(,)?) => {$(
        #[test]
        fn $test() {
            assert_holds(&stringify!($test).replace('_', "-"));
        }
    )*};
}

flows![
    duct,
    liquid_throttle,
    loudspeaker,
    pulse,
    leaving_vortex,
    blast_in_the_open,
    atmosphere,
    drag_and_heating,
    detonation,
    shock_bubble,
    viscous_shock,
    manufactured,
    couette,
    scalars,
    viscous_shock_tube,
    taylor_green_1600,
    rest,
    sound_from_a_centre,
    stretched_vortex,
    sedov_sphere,
    noh_round,
    shock_along_the_axis,
    nozzle,
    round_jet,
    pipe,
    flat_plate,
    bodies_in_a_box,
    diamond,
    bow_shock,
    stl_sphere,
    refined_vortex,
    refined_blast_waves,
    refined_implosion,
    refined_double_mach,
];
