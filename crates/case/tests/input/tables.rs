use grp4_case::{Case, Overrides};
use proptest::prelude::*;

use crate::support::{accepted, assert_close, assert_refused, initial_values, seeded, with_data};

fn read(table: &str) -> Result<Case, grp4_case::CaseError> {
    with_data("profile.csv", table.as_bytes(), &["domain.cells=4"]).1
}

#[test]
fn every_form_gives_the_same_profile() {
    let forms = [
        "x,density,pressure\n0,1.5,1\n1,2.5,1",
        "\u{feff}X;Density;Pressure\r\n0;1,5;1\r\n;;\r\n1;2,5;1\r\n",
        "x\tdensity\tpressure\n0\t1,5\t1\n\n1\t2,5\t1\n",
        "  x  rho  p\n  0.0D0  0.15D+01  1.0+000\n  1.0d0  25.0D-1  1.\n",
        "Run 7, density and pressure against x\n2024\n\nx,density,pressure\n0,1.5,1\n# half way\n1,2.5,1 # end",
        "# x density pressure\n0,1.5,1\n1,2.5,1",
        "# x,density,pressure\n0 1.5 1\n1 2.5 1",
        "\"x\",\"density\",\"pressure\"\n\"0\",\"1,5\",\"1\"\n\"1\",\"2,5\",\"1\"",
        "x [m]  density (kg/m3)  pressure [Pa]\n0 1.5 1\n1 2.5 1",
        "sep=;\nx;density;pressure;\nm;kg/m3;Pa;\n0;1.5;1;\n1;2.5;1;",
        ",pressure,x,Velocity X,density,note\n0,1,1,0,2.5,last\n1,1,0,0,1.5,first",
        "x,density,momentum_x,energy\n0,1.5,0,2.5\n1,2.5,0,2.5",
        "x,density,pressure\n0.125,1.625,1\n0.375,1.875,1\n0.625,2.125,1\n0.875,2.375,1",
    ];
    for table in forms {
        let case = accepted(read(table));
        assert_close(&initial_values(&case, "density"), &[1.625, 1.875, 2.125, 2.375], 1e-14);
        assert_close(&initial_values(&case, "pressure"), &[1.0; 4], 1e-14);
    }
}

#[test]
fn a_repeated_position_is_a_jump() {
    let case = accepted(read("x rho p\n0 1 1\n0.5 1 1\n0.5 3 1\n1 3 1"));
    assert_eq!(initial_values(&case, "density"), [1.0, 1.0, 3.0, 3.0]);
}

#[test]
fn faults_are_located() {
    let cases: &[(&str, &[&str])] = &[
        ("0,1,1\n1,1,1", &["profile.csv:1:1", "names its columns"]),
        ("x,density,pressure\n", &["profile.csv:1:1", "no rows"]),
        ("x,densty,pressure\n0,1,1\n1,1,1", &["profile.csv:1:3", "should `densty` be `density`?"]),
        ("x,density,speed,pressure\n0,1,1,1\n1,1,1,1", &["profile.csv:1:11", "velocity_x"]),
        ("x,rho,density,p\n0,1,1,1\n1,1,1,1", &["profile.csv:1:7", "more than one"]),
        ("x,density,pressure\n0,1,5,1\n1,2,5,1", &["profile.csv:2:1", "decimals"]),
        ("x\tdensity\tpressure\n0\t1\t1,000\n1\t1\t1", &["profile.csv:2:5", "ambiguous"]),
        ("x;density;pressure\n0;1,5;100.000\n1;1;1", &["profile.csv:2:3", "one decimal mark"]),
        ("x,density,pressure\n0,1O,1\n1,1,1", &["profile.csv:2:3", "not a number"]),
        ("x,density,pressure\n0,1,1\n#N/A,2,1\n1,1,1", &["profile.csv:3:1", "not a number"]),
        ("x,density,pressure\n0,,1\n1,1,1", &["profile.csv:2:3", "no value"]),
        ("x,density,pressure\n0,1,1\n1,nan,1", &["profile.csv:3:3", "NaN"]),
        ("x,density,pressure\n0,1,1\n1,1,-2", &["profile.csv:3:5", "pressure is -2"]),
        (
            "x,density,pressure\n0,1,1\n0.7,1,1\n0.6,1,1\n1,1,1",
            &["profile.csv:4:1", "out of order"],
        ),
        ("x,density,pressure\n0,1,1\n0.1,1,1", &["tube.toml:10:8", "from 0 to 0.1"]),
    ];
    for (table, phrases) in cases {
        assert_refused(read(table), phrases);
    }
}

#[test]
fn a_stored_case_does_not_need_its_table() {
    let (folder, case) = with_data("a.txt", b"x rho p\n0 1 1\n1 2 3", &["boundary.x_low=initial"]);
    let case = accepted(case);
    accepted(Case::parse("from another folder", case.toml(), &Overrides::new()));
    drop(folder);
    let stored = accepted(Case::from_bytes(&case.to_bytes(), &Overrides::new()));
    assert_eq!(initial_values(&stored, "pressure"), initial_values(&case, "pressure"));
}

/// A density that zigzags between 1 and 3, in gas with the velocity x.
fn zigzag(rows: usize) -> String {
    let row = |row: usize| {
        let x = row as f64 / (rows - 1) as f64;
        format!("{x:.17},{},{x:.17},1\n", 1 + 2 * (row % 2))
    };
    "x,density,velocity_x,pressure\n".to_owned() + &(0..rows).map(row).collect::<String>()
}

#[test]
fn a_long_table_is_averaged_exactly_and_stays_out_of_checkpoints() {
    let table = zigzag(40_001);
    let case = accepted(read(&table));
    assert_close(&initial_values(&case, "density"), &[2.0; 4], 1e-11);
    assert_close(&initial_values(&case, "momentum_x"), &[0.25, 0.75, 1.25, 1.75], 1e-11);
    assert!(case.to_bytes().len() < 1000);
    accepted(Case::from_bytes(&case.to_bytes(), &Overrides::new()));
    assert_refused(read(&(table + "0.5,1,0,1")), &["profile.csv:40003:1", "out of order"]);
}

/// Hunting down every row's kink in every line of cells would take many minutes.
#[test]
fn set_up_does_not_grow_with_rows_times_cells() {
    let sides =
        ["y_low", "y_high", "z_low", "z_high"].map(|side| format!("boundary.{side}=initial"));
    let mut settings = vec!["domain.y=[0, 1]", "domain.z=[0, 1]", "domain.cells=[20, 20, 20]"];
    settings.extend(sides.iter().map(String::as_str));
    let started = std::time::Instant::now();
    let case = accepted(with_data("a.csv", zigzag(20_001).as_bytes(), &settings).1);
    assert_close(&initial_values(&case, "density"), &[2.0; 8000], 1e-11);
    assert!(started.elapsed().as_secs() < 30);
}

#[test]
fn a_case_that_was_stored_with_the_text_of_its_table_still_loads() {
    let table = "x rho p\n0 1.5 1\n1 2.5 1";
    let mut bytes = vec![1, 1];
    for field in ["tube", accepted(read(table)).toml(), table] {
        bytes.extend((field.len() as u64).to_le_bytes());
        bytes.extend(field.as_bytes());
    }
    let stored = accepted(Case::from_bytes(&bytes, &Overrides::new()));
    assert_close(&initial_values(&stored, "density"), &[1.625, 1.875, 2.125, 2.375], 1e-14);
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn cell_values_survive_any_format(
        densities in prop::array::uniform4(1e-6..1e6f64),
        separator in prop::sample::select(&[",", ", ", ";", "\t", "   "][..]),
        newline in prop::sample::select(&["\n", "\r\n", "\n\n", "\n# note\n"][..]),
        exponent in "[eEdD]",
        has_decimal_comma: bool,
    ) {
        let mark = if has_decimal_comma && !separator.contains(',') { "," } else { "." };
        let number = |value: f64| format!("{value:e}").replace('e', &exponent).replace('.', mark);
        let mut table = ["x", "density", "pressure"].join(separator);
        for (cell, density) in densities.into_iter().enumerate() {
            table += newline;
            table += &[(cell as f64 + 0.5) / 4.0, density, 1.0].map(number).join(separator);
        }
        prop_assert_eq!(initial_values(&accepted(read(&table)), "density"), densities);
    }

    #[test]
    fn no_table_panics(body in "([01]|-|[,;\t \n\n\"#(.]|D|é|rho){0,40}") {
        if let Err(error) = read(&format!("x,rho,p\n{body}")) {
            prop_assert!(error.to_string().contains("help: "));
        }
    }
}
