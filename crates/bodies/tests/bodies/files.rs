//! Files as people have them.

use grp4_bodies::Shape;

use crate::grid::assert_near;
use crate::solids::{Brick, naca};

#[track_caller]
fn volume(file: impl AsRef<[u8]>, dimensions: usize) -> f64 {
    Shape::read(file.as_ref(), dimensions).unwrap().volume().unwrap()
}

#[track_caller]
fn assert_refused(file: impl AsRef<[u8]>, dimensions: usize, words: &str) {
    let message = Shape::read(file.as_ref(), dimensions).unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

fn table(points: impl IntoIterator<Item = [f64; 2]>) -> String {
    points.into_iter().map(|[x, y]| format!("  {x}  {y}\n")).collect()
}

fn lednicer(points: &[[f64; 2]]) -> String {
    let (upper, lower) =
        (table(points[..=20].iter().rev().copied()), table(points[20..].iter().copied()));
    format!("NACA 0012 AIRFOIL\n  21.  21.\n\n{upper}\n{lower}")
}

fn text_stl() -> String {
    let facet = |triangle: &[[f64; 3]; 3]| {
        let corners = triangle.map(|[x, y, z]| format!("   vertex {x:e} {y:e} {z:e}\n")).concat();
        format!(" facet normal 0 nan 0\n  outer loop\n{corners}  endloop\n endfacet\n")
    };
    let facets: String =
        Brick::new(3, [0.0; 3], [1.0, 2.0, 0.5]).triangles().iter().map(facet).collect();
    format!("solid brick\n{facets}endsolid brick\n")
}

fn binary_stl(title: &str) -> Vec<u8> {
    let mut bytes = format!("{title:80}").into_bytes();
    bytes.extend(12_u32.to_le_bytes());
    for triangle in Brick::new(3, [0.0; 3], [1.0, 2.0, 0.5]).triangles() {
        bytes.extend(
            [1.0; 3].iter().chain(triangle.as_flattened()).flat_map(|&x| (x as f32).to_le_bytes()),
        );
        bytes.extend([0; 2]);
    }
    bytes
}

#[test]
fn tables_are_read_in_any_dress() {
    for text in [
        "0 0\n1.5 0\n0 2",
        "\u{FEFF}x,y\r\n0,0\r\n1.5,0\r\n0,2\r\n0,0\r\n",
        "0;0\r1,5;0\r0;2\r",
        "# a wedge\n\n0\t0 ! nose\n0\t2\n15.0D-1\t0\n",
        "A wedge of 3 points\n3\n0, 0\n+0.15+001, 0\n0, 2\n",
        "\"id\",\"Y\",\"X\"\n1,\"0\",\"0\"\n2,0,1.5\n3,2,0\n,,\n",
        "x,y,note\n0,0,nose\n1.5,0,tail\n0,2,top\n",
        "(0, 0),\n(1.5, 0),\n(0, 2)\n",
        "0 0 7\n1.5 0 7\n0 2 7\n",
        "2 2\n3.5 2\n3.5 3\n2.5 3\n2 3\n",
    ] {
        assert_eq!(volume(text, 2), 1.5, "{text}");
    }
    let wide: Vec<u8> =
        "\u{FEFF}0 0\n1.5 0\n0 2".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(volume(wide, 2), 1.5);
    assert_eq!(volume(b"10\xB0 wedge\n0 0\n1.5 0\n0 2", 2), 1.5);
}

#[test]
fn both_layouts_of_an_airfoil_give_its_polygon() {
    for last in [-0.1015, -0.1036] {
        let points = naca(20, last);
        let area = Shape::polygon(&points).unwrap().volume().unwrap();
        assert_near(volume(format!("NACA 0012\n{}", table(points.clone())), 2), area, 1e-15);
        assert_near(volume(lednicer(&points), 2), area, 1e-15);
    }
}

#[test]
fn bad_tables_are_refused_with_the_line() {
    assert_refused("x y\n0 0\n1 O\n0 1\n", 2, "line 3");
    assert_refused("x y\n0 0.o\n1 0\n1 1\n0 1\n", 2, "line 2");
    assert_refused("0 0\n1 0\n1 1\n0.5", 2, "line 4");
    assert_refused("0 0\n\n1 nan\n0 1\n", 2, "line 3");
    assert_refused("0 0 0\n1 0 0\n0 1 1\n", 2, "line 3");
    assert_refused("bow\n0 0\n1 1\n1 0\n0 1\n", 2, "lines 2 and 4");
    assert_refused("x,y\nn/a,0\n1,0\n1,1\n0,1\n", 2, "line 2");
    assert_refused("0,0\n1,250.5,0\n1,1\n", 2, "line 2");
    assert_refused("x,y\n0,0\n1,250.5,0\n1,1\n", 2, "line 3");
    assert_refused("0,0\n#DIV/0!,0\n1,0\n1,1\n", 2, "line 2");
    assert_refused("0 0\n1 (2)\n1 1\n", 2, "line 2");
    assert_refused(
        format!("NACA 0012\n{}", table(naca(20, -0.1015).into_iter().take(30))),
        2,
        "line 31: the airfoil stops",
    );
    assert_refused(" \n", 2, "empty");
    assert_refused("only words\n", 2, "no line of two numbers");
    assert_refused("0 0\n1 0\n0 1\n", 3, "needs an STL");
    for lines in [15, 35] {
        let short: Vec<String> =
            lednicer(&naca(20, -0.1015)).lines().take(lines).map(String::from).collect();
        assert_refused(short.join("\n"), 2, "line 2: this promises sides of 21 and 21");
    }
}

#[test]
fn stl_is_read_as_text_or_binary() {
    let text = text_stl();
    let two_solids = text.replacen("endfacet\n", "endfacet\nendsolid\nsolid\n", 1);
    for text in
        [text.to_uppercase(), format!("\u{FEFF}{}", text.replace('\n', "\r\n")), two_solids, text]
    {
        assert_near(volume(text, 3), 1.0, 1e-15);
    }
    for bytes in [
        binary_stl(""),
        binary_stl("solid brick\nfacet "),
        [binary_stl("solid"), vec![b'\n']].concat(),
    ] {
        assert_near(volume(bytes, 3), 1.0, 1e-15);
    }
}

#[test]
fn bad_stl_is_refused_with_the_place() {
    let (text, bytes) = (text_stl(), binary_stl("solid brick"));
    assert_refused(&bytes[..400], 3, "ends in triangle 7 of 12");
    assert_refused(
        text.lines().take(20).collect::<Vec<_>>().join("\n"),
        3,
        "line 20: the STL is truncated",
    );
    assert_refused(text.replacen("vertex 0e0", "vertex zero", 1), 3, "line 4");
    assert_refused(
        text.replacen("endloop", "vertex 0 0 0", 1),
        3,
        "line 8: the facet has 4 vertices",
    );
    assert_refused(&text, 2, "this is an STL");
    assert_refused(&bytes, 2, "this is an STL");
    assert!((0..bytes.len()).all(|end| Shape::read(&bytes[..end], 3).is_err()));
}
