//! HWENO5 on your own slice of cell averages: fifth order on a sine.

use grp4_reconstruction::{RowError, Weights, hweno5};

fn largest_error(cells: usize) -> Result<f64, RowError> {
    let width = 6.0 / cells as f64;
    let face = |index: usize| width * index as f64;
    let averages: Vec<f64> =
        (0..cells).map(|cell| (face(cell).cos() - face(cell + 1).cos()) / width + 2.0).collect();
    let rises: Vec<f64> = (0..cells).map(|cell| face(cell + 1).sin() - face(cell).sin()).collect();

    // The first face lies between cells 1 and 2.
    let faces = hweno5(&averages, &rises, Weights::Js)?.zip(2..);
    Ok(faces
        .map(|(values, index)| (values.left - 2.0 - face(index).sin()).abs())
        .fold(0.0, f64::max))
}

fn main() -> Result<(), RowError> {
    let order = (largest_error(40)? / largest_error(80)?).log2();
    println!("order {order:.2}");
    assert!(order > 4.8);
    Ok(())
}
