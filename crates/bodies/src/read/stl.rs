//! STL files, text and binary.

use std::array::from_fn;

use super::text::{excerpt, number, on_line};
use crate::ShapeError;
use crate::vector::Vector;

/// 80 bytes of title, and the number of triangles.
const HEADER: usize = 84;
/// A normal, three corners and two spare bytes.
const RECORD: usize = 50;

fn stated_count(bytes: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(HEADER - 4..)?.first_chunk()?) as usize)
}

/// The first word says nothing, since many binary files also begin with `solid`.
pub(super) fn has_binary_length(bytes: &[u8]) -> bool {
    stated_count(bytes).is_some_and(|count| count.checked_mul(RECORD) == Some(bytes.len() - HEADER))
}

pub(super) fn is_text(text: &str) -> bool {
    text.lines().any(|line| {
        line.split_whitespace().next().is_some_and(|word| word.eq_ignore_ascii_case("facet"))
    })
}

pub(super) fn from_binary(bytes: &[u8]) -> Result<Vec<[Vector; 3]>, ShapeError> {
    let stated = stated_count(bytes).ok_or_else(|| {
        ShapeError::Format(format!(
            "the binary STL is truncated: it ends in its header, at byte {}",
            bytes.len()
        ))
    })?;
    let (records, _) = bytes[HEADER..].as_chunks::<RECORD>();
    // Programs that stream their output leave the count at zero.
    let expected = if stated == 0 { records.len() } else { stated };
    let records = records
        .get(..expected)
        .ok_or(ShapeError::Truncated { triangle: records.len() + 1, expected })?;
    let triangle = |record: &[u8; RECORD]| {
        let (numbers, _) = record.as_chunks();
        from_fn(|corner| {
            from_fn(|axis| f64::from(f32::from_le_bytes(numbers[3 + 3 * corner + axis])))
        })
    };
    Ok(records.iter().map(triangle).collect())
}

pub(super) fn from_text(text: &str) -> Result<Vec<[Vector; 3]>, ShapeError> {
    let mut triangles = Vec::new();
    let mut facet: Option<Vec<Vector>> = None;
    let (mut last_line, mut ended) = (0, false);
    for (line, content) in (1..).zip(text.lines()) {
        let mut words = content.split_whitespace();
        let Some(keyword) = words.next().filter(|word| !word.starts_with(['#', ';'])) else {
            continue;
        };
        let is = |word: &str| keyword.eq_ignore_ascii_case(word);
        match &mut facet {
            None if is("facet") => facet = Some(Vec::with_capacity(3)),
            None if is("solid") || is("endsolid") || is("end") || is("color") => {}
            Some(corners) if is("vertex") => corners.push(vertex(words).ok_or_else(|| {
                on_line(line, format!("expected three finite numbers in `{}`", excerpt(content)))
            })?),
            Some(_) if is("outer") || is("endloop") => {}
            Some(corners) if is("endfacet") => {
                let wrong_count =
                    |_| on_line(line, format!("the facet has {} vertices, not 3", corners.len()));
                triangles.push(corners.as_slice().try_into().map_err(wrong_count)?);
                facet = None;
            }
            _ => {
                return Err(on_line(
                    line,
                    format!("`{}` does not belong here in an STL", excerpt(content)),
                ));
            }
        }
        (last_line, ended) = (line, is("endsolid") || is("end"));
    }
    if ended {
        Ok(triangles)
    } else {
        Err(on_line(last_line, "the STL is truncated: it ends without `endsolid`"))
    }
}

fn vertex<'a>(mut words: impl Iterator<Item = &'a str>) -> Option<Vector> {
    let mut next = || number(words.next()?).filter(|x| x.is_finite());
    let point = [next()?, next()?, next()?];
    words.next().is_none().then_some(point)
}
