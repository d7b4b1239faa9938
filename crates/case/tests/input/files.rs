//! Case files as editors save them.

use grp4_case::{Case, Overrides};

use crate::support::{TUBE, accepted, initial_values};

fn density(bytes: &[u8]) -> Vec<f64> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.toml");
    std::fs::write(&path, bytes).unwrap();
    let case = accepted(Case::load(&path, &Overrides::new()));
    assert_eq!(case.name(), "mine");
    initial_values(&case, "density")
}

#[test]
fn every_form_gives_the_same_case() {
    let marked = format!("\u{feff}{TUBE}");
    let forms: [Vec<u8>; 11] = [
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        TUBE.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        [b"# 20 \xb0C\n", TUBE.as_bytes()].concat(),
        TUBE.replace('\n', "\r\n").into(),
        TUBE.replace('\n', "\r").into(),
        TUBE.replace(' ', "\u{a0}").into(),
        TUBE.to_uppercase().into(),
        TUBE.replace("[8]", "8.0").replace("[0.0, 1.0]", "[0, 1]").into(),
    ];
    for bytes in forms {
        assert_eq!(density(&bytes), [1.0, 1.0, 1.0, 1.0, 0.125, 0.125, 0.125, 0.125]);
    }
}
