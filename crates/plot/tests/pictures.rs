//! Figures are drawn, decoded and measured.

use std::io::{self, Cursor, Write};

use grp4_plot::{Animation, Chart, Figure, Map, PlotError, Series};

/// The published ends of the viridis colour map.
const LOWEST: [u8; 3] = [0x44, 0x01, 0x54];
const HIGHEST: [u8; 3] = [0xfd, 0xe7, 0x25];
const SOLID: [u8; 3] = [185; 3];
const UNIT: [[f64; 2]; 2] = [[0.0, 1.0]; 2];

struct Picture {
    size: [usize; 2],
    pixels: Vec<[u8; 3]>,
}

impl Picture {
    fn of(figure: &Figure) -> Self {
        let mut decoder = png::Decoder::new(Cursor::new(figure.png().unwrap()));
        decoder.set_transformations(png::Transformations::EXPAND);
        let mut reader = decoder.read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let info = reader.next_frame(&mut bytes).unwrap();
        let size = [info.width as usize, info.height as usize];
        Self { size, pixels: bytes.as_chunks().0.to_vec() }
    }

    /// The number of pixels of a colour, and their mean position from the top left.
    fn patch(&self, colour: [u8; 3]) -> (f64, [f64; 2]) {
        let found = || (0..self.pixels.len()).filter(|&index| self.pixels[index] == colour);
        let count = found().count() as f64;
        let across: usize = found().map(|index| index % self.size[0]).sum();
        let down: usize = found().map(|index| index / self.size[0]).sum();
        (count, [across as f64 / count, down as f64 / count])
    }
}

fn map(bounds: [[f64; 2]; 2], cells: [usize; 2], value: impl Fn(usize, usize) -> f64) -> Map {
    let values = (0..cells[0] * cells[1]).map(|k| value(k % cells[0], k / cells[0]));
    Map::new("density", bounds, cells, values.collect()).unwrap()
}

fn line(label: &str, y: &[f64]) -> Series {
    Series::line(label, (0..y.len()).map(|i| i as f64).collect(), y.to_vec())
}

fn contour_count(map: Map) -> usize {
    let svg = Figure::new().panel(map).svg().unwrap();
    let contours = svg.lines().filter(|line| line.contains(r##"stroke="#000000""##));
    contours.map(|line| line.matches('M').count()).sum()
}

#[test]
fn a_map_is_upright_and_true_to_aspect() {
    // Cells twice as wide as high. The high patch lies 1 to the right of the low one, and 0.5 above.
    let patches = |i, j| match (i / 50, j / 50) {
        (0, 0) => -1.0,
        (1, 1) => 1.0,
        _ => 0.0,
    };
    let map = map([[0.0, 2.0], [0.0, 1.0]], [100, 100], patches).contours(0);
    let picture = Picture::of(&Figure::new().panel(map));
    let ((_, low), (_, high)) = (picture.patch(LOWEST), picture.patch(HIGHEST));
    assert!(high[0] > low[0] + 500.0);
    assert!(((high[0] - low[0]) / (low[1] - high[1]) - 2.0).abs() < 0.02);
    assert_eq!(picture.pixels[0], [255; 3]);
}

#[test]
fn solid_cells_and_cells_outside_the_window_do_not_set_the_range() {
    let ramp = map(UNIT, [10, 1], |i, _| i as f64).solid((0..10).map(|i| i >= 8).collect());
    assert_eq!(ramp.value_range(), Some([0.0, 7.0]));
    assert_eq!(ramp.clone().schlieren().value_range(), Some([0.0, 10.0]));
    let window = |x| ramp.clone().window([x, [f64::NEG_INFINITY, f64::INFINITY]]).value_range();
    assert_eq!(window([0.3, 0.6]), Some([3.0, 5.0]));
    assert_eq!(window([0.8, 2.0]), None);
}

#[test]
fn a_wall_thinner_than_a_pixel_still_shows() {
    let wall = map(UNIT, [4000, 4], |i, _| i as f64)
        .solid((0..16_000).map(|k| k % 4000 == 1234).collect());
    assert!(Picture::of(&Figure::new().panel(wall)).patch(SOLID).0 > 500.0);
}

#[test]
fn uniform_regions_have_no_contours() {
    let noise = |i: usize, j: usize| ((i * 7919 + j * j * 104_729) % 101) as f64 / 50.0 - 1.0;
    assert_eq!(contour_count(map(UNIT, [60, 60], |i, j| 1.4 + 1e-15 * noise(i, j))), 0);
    // The middle terrace lies on the middle level. Each level should make one line, at a step.
    let terraces = map(UNIT, [60, 60], |i, j| (i / 20) as f64 + 1e-3 * noise(i, j));
    assert_eq!(contour_count(terraces.contours(21)), 21);
}

#[test]
fn schlieren_is_dark_at_a_jump_and_white_elsewhere() {
    let jump = map(UNIT, [100, 100], |i, _| if i < 25 { 1.0 } else { 2.0 }).schlieren();
    // Two cells in a hundred have a slope of 50.
    assert!((jump.value_range().unwrap()[1] - 4.0 * 50.0 * 0.02_f64.sqrt()).abs() < 1e-12);
    let picture = Picture::of(&Figure::new().panel(jump));
    let row = &picture.pixels[picture.size[1] / 3 * picture.size[0]..][..picture.size[0]];
    // The map starts 112 pixels in and is 760 wide.
    let shade = |x: f64| row[112 + (760.0 * x) as usize][0];
    assert_eq!([0.1, 0.25, 0.4, 0.9].map(shade), [255, 0, 255, 255]);
}

#[test]
fn awkward_data_give_a_sound_picture() {
    let extremes = [0.0, 5e-324, 1e-300, 1e-15, 1e9, f64::MAX, f64::INFINITY, f64::NAN];
    let shapes = [([1, 1], 1.0), ([50, 1], 1e-6), ([1, 50], 1e6), ([3, 2], 1.0)];
    for size in extremes {
        let mut figure = Figure::new().width(500);
        for (cells, height) in shapes {
            let bounds = [[0.0, 1e-15], [0.0, 1e-15 * height]];
            let map = map(bounds, cells, |i, j| if (i + j) % 3 == 0 { size } else { -size });
            figure = figure.panel(map.clone()).panel(map.schlieren());
        }
        for y in [&[][..], &[size], &[size, size], &[-size, size, 1.0]] {
            let chart = Chart::new("x", "u").series(line("run", y));
            figure = figure.panel(chart.clone()).panel(chart.log_x().log_y());
        }
        let svg = figure.svg().unwrap();
        let mut shapes = svg.lines().filter(|line| !line.starts_with("<image"));
        assert_eq!(
            shapes.find(|line| line.contains("NaN") || line.contains("inf")),
            None,
            "{size}"
        );
        assert!(svg.contains("(not to scale)"));
        assert_eq!(Picture::of(&figure).size[0], 500);
    }
}

#[test]
fn text_stays_text_and_each_label_is_listed_once() {
    let chart =
        Chart::new("x", "u").series(line("<a> & b\0", &[0.0, 1.0])).series(line("c", &[1.0, 0.0]));
    let svg = Figure::new().panel(chart.clone()).panel(chart).svg().unwrap();
    assert_eq!(svg.matches(">&lt;a&gt; &amp; b </text>").count(), 1);
    assert_eq!(svg.matches(">c</text>").count(), 1);
}

#[test]
fn a_legend_stands_over_the_chart_and_not_over_a_map() {
    let chart = Chart::new("time", "u")
        .series(line("first", &[0.0, 1.0]))
        .series(line("second", &[1.0, 0.0]));
    let places = |columns: usize| {
        let figure = Figure::new().columns(columns).panel(map(UNIT, [2, 2], |i, _| i as f64));
        let svg = figure.panel(chart.clone()).svg().unwrap();
        ["x", "first", "u"].map(|text| {
            let line = svg.lines().find(|line| line.ends_with(&format!(">{text}</text>"))).unwrap();
            [1, 3].map(|part| line.split('"').nth(part).unwrap().parse::<f64>().unwrap())
        })
    };
    let [under_map, legend, beside_chart] = places(1);
    assert!(under_map[1] < legend[1] && legend[1] < beside_chart[1]);
    let [_, legend, beside_chart] = places(2);
    assert!(beside_chart[0] < legend[0] && legend[1] < beside_chart[1]);
}

#[test]
fn the_same_figure_gives_the_same_small_file() {
    let waves = map(UNIT, [200, 200], |i, j| (0.05 * i as f64).sin() * (0.03 * j as f64).cos());
    let figure = Figure::new().panel(waves);
    let png = figure.png().unwrap();
    assert_eq!(png, figure.png().unwrap());
    assert!(png.len() < 200_000, "{}", png.len());
}

#[test]
fn an_animation_keeps_its_first_size_and_its_rate() {
    let mut bytes = Vec::new();
    let mut animation = Animation::new(&mut bytes, 20.0);
    for (width, height) in [(300, 1.0), (500, 0.2), (200, 3.0)] {
        let map = map([[0.0, 1.0], [0.0, height]], [4, 4], |i, _| i as f64);
        animation.push(&Figure::new().panel(map).width(width)).unwrap();
    }
    animation.finish().unwrap();
    let frames = gif::Decoder::new(bytes.as_slice()).unwrap().into_iter().map(Result::unwrap);
    assert_eq!(frames.map(|frame| (frame.width, frame.delay)).collect::<Vec<_>>(), [(300, 5); 3]);
}

#[test]
fn a_full_disk_is_reported() {
    struct Full;
    impl Write for Full {
        fn write(&mut self, _: &[u8]) -> io::Result<usize> {
            Err(io::ErrorKind::StorageFull.into())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let figure = Figure::new().panel(Chart::new("x", "u"));
    assert!(matches!(Animation::new(Full, 10.0).push(&figure), Err(PlotError::Write(_))));
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    fn refusal(panel: impl Into<grp4_plot::Panel>) -> String {
        Figure::new().panel(panel).png().unwrap_err().to_string()
    }
    let square = || map(UNIT, [2, 2], |i, _| i as f64);
    let chart = || Chart::new("x", "u").series(line("run", &[0.0, 1.0]));
    let figure = Figure::new().panel(chart());
    let cases = [
        (
            Map::new("u", UNIT, [2, 2], vec![0.0]).unwrap_err().to_string(),
            "1 entries for a grid of 2x2",
        ),
        (Map::new("u", [[1.0, 1.0]; 2], [1, 1], vec![0.0]).unwrap_err().to_string(), "increasing"),
        (refusal(square().solid(vec![true])), "`solid` has 1 entries"),
        (refusal(square().window([[0.0, 1.0], [2.0, 3.0]])), "2.0 to 3.0 in y misses the data"),
        (refusal(square().window([[1.0, 0.0], [0.0, 1.0]])), "x, 1.0 to 0.0, must be increasing"),
        (refusal(square().range([0.0, f64::NAN])), "density, 0.0 to NaN"),
        (refusal(chart().x_range([5.0, 6.0])), "misses the data"),
        (refusal(chart().log_y().y_range([0.0, 1.0])), "positive"),
        (refusal(chart().series(Series::line("odd", vec![0.0], vec![]))), "`odd` has 1 x values"),
        (Figure::new().svg().unwrap_err().to_string(), "nothing to draw"),
        (figure.clone().width(u32::MAX).png().unwrap_err().to_string(), "out of range"),
        (figure.save("picture.jpg").unwrap_err().to_string(), ".png or .svg"),
        (figure.save("no/such/folder.PNG").unwrap_err().to_string(), "cannot write no/such"),
        (Animation::new(Vec::new(), 0.0).push(&figure).unwrap_err().to_string(), "frames a second"),
        (Animation::new(Vec::new(), 1.0).finish().unwrap_err().to_string(), "nothing to draw"),
    ];
    for (message, cause) in cases {
        assert!(message.contains(cause), "{message}");
    }
}
