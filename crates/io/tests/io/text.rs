//! CSV, VTK XML and JSON.

use std::fs;

use base64::prelude::{BASE64_STANDARD, Engine};
use grp4_io::{ErrorNorms, Frame, History, Status, Summary, write_csv, write_pvd, write_vti};
use grp4_mesh::Grid;
use tempfile::NamedTempFile;

#[test]
fn a_table_quotes_names_and_keeps_every_digit() {
    let file = NamedTempFile::new().unwrap();
    let frame = Frame::new(Grid::new(&[[0.0, 2.0]], &[2]).unwrap(), 0.0, ["u", "a,\"b\""]);
    write_csv(&file, &frame, &mut vec![vec![0.1 + 0.2, -0.0], vec![5e-324, 1e300]]).unwrap();
    let expected = "x,u,\"a,\"\"b\"\"\"\n0.5,0.30000000000000004,5e-324\n1.5,-0.0,1e300\n";
    assert_eq!(fs::read_to_string(&file).unwrap(), expected);
}

#[test]
fn a_history_rewinds_to_a_step_and_drops_an_unfinished_row() {
    let file = NamedTempFile::new().unwrap();
    for (found, step, kept, last_step) in [
        ("step,time\n0,0.0\n1,0.5\n2,1.0\n", 1, "step,time\n0,0.0\n1,0.5\n", Some(1)),
        ("step,time\n0,0.0\n1,0.", 1, "step,time\n0,0.0\n", Some(0)),
        ("step,ti", 0, "step,time\n", None),
    ] {
        fs::write(&file, found).unwrap();
        let mut history = History::open(&file, &["time".into()], step).unwrap();
        assert_eq!(history.last_step(), last_step);
        history.record(9, [4.5]).unwrap();
        history.flush().unwrap();
        assert_eq!(fs::read_to_string(&file).unwrap(), format!("{kept}9,4.5\n"));
    }
}

#[test]
fn a_history_that_was_saved_again_loses_nothing() {
    let own = "step,time\n0,0.0\n1,0.5\n";
    let utf16 = format!("\u{feff}{own}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let forms = [
        ("step,time\r\n0,0.0\r\n1,0.5\r\n2,1.0\r\n", false),
        ("step,time\n0,0.0\n1,0.5", false),
        ("step,time\n1,0.5\n\n0,0.0\n", false),
        ("\u{feff}\"Time\";\"Step\";\r0;0;\r;;\r5,0E-01;1;\r", false),
        ("step,time,note\n0,0,start\n1,0.5,\n", true),
        ("step,time\n0,0.0\n# mine\n1,0.5\n", true),
    ];
    let forms = forms.map(|(text, has_more)| (text.as_bytes().to_vec(), has_more));
    for (found, has_more) in forms.into_iter().chain([(utf16, false)]) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("history.csv");
        fs::write(&path, &found).unwrap();
        let history = History::open(&path, &["time".into()], 1).unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), own);
        assert_eq!(history.backup().map(|copy| fs::read(copy).unwrap()), has_more.then_some(found));
    }
}

/// The values of a VTK array, after the 8 bytes that give their length.
fn vtk_array(xml: &str, name: &str) -> Vec<f64> {
    let element = xml.split_once(&format!("Name=\"{name}\"")).unwrap().1;
    let bytes = BASE64_STANDARD.decode(element.split(['>', '<']).nth(1).unwrap()).unwrap();
    let (length, values) = bytes.as_chunks().0.split_first().unwrap();
    assert_eq!(u64::from_le_bytes(*length) as usize, 8 * values.len());
    values.iter().map(|&value| f64::from_le_bytes(value)).collect()
}

#[test]
fn vtk_files_hold_the_grid_the_values_and_escaped_names() {
    let file = NamedTempFile::new().unwrap();
    let grid = Grid::new(&[[0.1, 1.1], [-2.0, 0.0]], &[2, 1]).unwrap();
    let frame = Frame::new(grid, 0.5, ["u", "<v&\">"]).with_vector("velocity", &[0, 1]);
    write_vti(&file, &frame, &mut vec![vec![1.0, 2.0], vec![3.0, 4.0]]).unwrap();
    let xml = fs::read_to_string(&file).unwrap();
    assert!(xml.contains(r#"WholeExtent="0 2 0 1 0 0" Origin="0.1 -2.0 0" Spacing="0.5 2.0 1""#));
    assert_eq!(vtk_array(&xml, "&lt;v&amp;&quot;&gt;"), [3.0, 4.0]);
    assert_eq!(vtk_array(&xml, "velocity"), [1.0, 3.0, 0.0, 2.0, 4.0, 0.0]);

    write_pvd(&file, [(1e-15, "a&b.vti")]).unwrap();
    let xml = fs::read_to_string(&file).unwrap();
    assert!(xml.contains(r#"timestep="1e-15" part="0" file="a&amp;b.vti""#));
}

#[test]
fn a_summary_reads_back() {
    let file = NamedTempFile::new().unwrap();
    let mut summary = Summary::default();
    summary.status = Status::Interrupted;
    summary.case = "a \"quoted\"\\ name\n".into();
    summary.time = 0.1 + 0.2;
    summary.errors.insert("u".into(), ErrorNorms::new(1e-9, 2e-9, 3e-9));
    summary.write(&file).unwrap();
    assert!(fs::read_to_string(&file).unwrap().contains(r#""status": "interrupted""#));
    assert_eq!(Summary::read(&file).unwrap(), summary);
}
