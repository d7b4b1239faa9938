//! Figures as the frames of a GIF.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use crate::error::PlotError;
use crate::figure::Figure;
use crate::render;

/// A looping GIF, written one frame at a time.
///
/// Every frame is fitted to the size of the first. Fix the panels' ranges, or their scales will
/// follow the data from frame to frame.
///
/// ```
/// use grp4_plot::{Animation, Chart, Figure, Series};
///
/// let mut bytes = Vec::new();
/// let mut animation = Animation::new(&mut bytes, 10.0);
/// for slope in [0.0, 0.5, 1.0] {
///     let line = Series::line("u", vec![0.0, 1.0], vec![0.0, slope]);
///     let chart = Chart::new("x", "u").series(line).y_range([0.0, 1.0]);
///     animation.push(&Figure::new().panel(chart))?;
/// }
/// animation.finish()?;
/// assert!(bytes.starts_with(b"GIF89a"));
/// # Ok::<(), grp4_plot::PlotError>(())
/// ```
#[must_use]
pub struct Animation<W: Write> {
    /// Held until the first frame gives the size that the encoder needs.
    writer: Option<W>,
    encoder: Option<gif::Encoder<W>>,
    size: Option<[u32; 2]>,
    frames_per_second: f64,
}

impl Animation<BufWriter<File>> {
    /// An animation in a new file.
    ///
    /// # Errors
    ///
    /// If the rate is outside 0.01 to 50, or the file cannot be created.
    pub fn create(path: impl AsRef<Path>, frames_per_second: f64) -> Result<Self, PlotError> {
        let path = path.as_ref();
        delay(frames_per_second)?;
        let file =
            File::create(path).map_err(|cause| PlotError::File { path: path.into(), cause })?;
        Ok(Self::new(BufWriter::new(file), frames_per_second))
    }
}

impl<W: Write> Animation<W> {
    /// An animation that goes to any writer.
    pub fn new(writer: W, frames_per_second: f64) -> Self {
        Self { writer: Some(writer), encoder: None, size: None, frames_per_second }
    }

    /// Draws and writes the next frame.
    ///
    /// # Errors
    ///
    /// If the rate is outside 0.01 to 50, the figure cannot be drawn, or the writer fails.
    pub fn push(&mut self, figure: &Figure) -> Result<(), PlotError> {
        let delay = delay(self.frames_per_second)?;
        let image = render::rasterise(figure.compose(self.size)?)?;
        self.size = Some(image.size);
        let [width, height] = image.size.map(|side| side as u16);
        if let Some(writer) = self.writer.take() {
            let mut encoder =
                gif::Encoder::new(writer, width, height, &[]).map_err(PlotError::encoding)?;
            encoder.set_repeat(gif::Repeat::Infinite).map_err(PlotError::encoding)?;
            self.encoder = Some(encoder);
        }
        let frame = gif::Frame {
            width,
            height,
            delay,
            palette: Some(image.palette.into_flattened()),
            buffer: Cow::Owned(image.indices),
            ..gif::Frame::default()
        };
        let encoder = self.encoder.as_mut().ok_or(PlotError::Empty)?;
        encoder.write_frame(&frame).map_err(PlotError::encoding)
    }

    /// Ends the file and flushes the writer.
    ///
    /// # Errors
    ///
    /// If there was no frame, or the writer fails.
    pub fn finish(self) -> Result<(), PlotError> {
        let encoder = self.encoder.ok_or(PlotError::Empty)?;
        encoder.into_inner().map_err(PlotError::encoding)?.flush().map_err(PlotError::Write)
    }
}

/// The time between frames in hundredths of a second. Browsers ignore one below two.
fn delay(frames_per_second: f64) -> Result<u16, PlotError> {
    if !(0.01..=50.0).contains(&frames_per_second) {
        return Err(PlotError::FrameRate(frames_per_second));
    }
    Ok((100.0 / frames_per_second).round() as u16)
}
