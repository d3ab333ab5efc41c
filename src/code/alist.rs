//! MacKay's alist format: sizes, degrees, then each column's rows and each row's columns, from 1.

use super::file::MOST_ENTRIES;
use crate::base::word::Word;
use crate::files::{Array, Row};
use anyhow::{Context, Result, ensure};
use std::collections::VecDeque;

/// The numbers of the file with their lines. Line ends carry no meaning, and neither do padding zeros.
struct Numbers(VecDeque<(usize, usize)>);

impl Numbers {
    fn take(&mut self, what: &str, most: usize) -> Result<(usize, usize)> {
        let (line, value) = self.0.pop_front().with_context(|| format!("the alist ends before {what}"))?;
        ensure!(value <= most, "line {line}: {value} is too large for {what}; the most is {most}");
        Ok((line, value))
    }

    fn skip_padding(&mut self) {
        while self.0.pop_front_if(|(_, value)| *value == 0).is_some() {}
    }

    fn degrees(&mut self, kind: &str, count: usize, most: usize) -> Result<Vec<usize>> {
        (1..=count).map(|i| Ok(self.take(&format!("the degree of {kind} {i}"), most)?.1)).collect()
    }

    /// The entries of one half: line, list and member, the last two from 0.
    fn lists(&mut self, kind: &str, degrees: &[usize], most: usize) -> Result<Vec<(usize, usize, usize)>> {
        let mut entries = vec![];
        for (list, &degree) in degrees.iter().enumerate() {
            let first = entries.len();
            for _ in 0..degree {
                self.skip_padding();
                let (line, member) = self.take(&format!("an entry of {kind} {}", list + 1), most)?;
                let repeats = entries[first..].iter().any(|&(_, _, earlier)| earlier == member - 1);
                ensure!(!repeats, "line {line}: {kind} {} lists {member} twice, or its degree is wrong", list + 1);
                entries.push((line, list, member - 1));
            }
        }
        Ok(entries)
    }
}

/// Reads an alist that lacks its degrees, or one of its halves, or both. Each list must then have a line of its own.
fn read_reduced(rows: &[Row]) -> Option<Array> {
    let numbers = |row: &Row| row.fields.iter().map(|field| field.parse().ok()).collect::<Option<Vec<usize>>>();
    let lines: Vec<Vec<usize>> = rows.iter().map(numbers).collect::<Option<_>>()?;
    let (&[n, m], &[column_most, row_most], rest) = (&lines.first()?[..], &lines.get(1)?[..], &lines[2..]) else {
        return None;
    };
    n.checked_mul(m).filter(|size| (1..=MOST_ENTRIES).contains(size))?;

    let half = |lists: &[Vec<usize>], by_column: bool| {
        let (count, members, mut values) = if by_column { (n, m, vec![0.0; n * m]) } else { (m, n, vec![0.0; n * m]) };
        for (list, entries) in lists.iter().enumerate().filter(|_| lists.len() == count) {
            for member in entries.iter().filter(|&&member| member > 0).map(|member| member - 1) {
                let index = if by_column {
                    (member < members).then(|| member * n + list)
                } else {
                    (member < members).then(|| list * n + member)
                };
                values[index?] += 1.0;
            }
        }
        (lists.len() == count).then_some(values)
    };
    // Whatever the file does say about the degrees must hold.
    let agrees = |values: &Vec<f64>, stated: &[Vec<usize>]| {
        let by_column: Vec<usize> = (0..n).map(|j| values.iter().skip(j).step_by(n).sum::<f64>() as usize).collect();
        let by_row: Vec<usize> = values.chunks(n).map(|row| row.iter().sum::<f64>() as usize).collect();
        [by_column.iter().max(), by_row.iter().max()] == [Some(&column_most), Some(&row_most)]
            && stated.iter().all(|degrees| *degrees == by_column || *degrees == by_row)
    };
    let reading = |degree_lines: usize| {
        let (stated, lists) = rest.split_at_checked(degree_lines)?;
        let both = lists.split_at_checked(n).and_then(|(columns, rows)| {
            half(columns, true).filter(|values| Some(values) == half(rows, false).as_ref())
        });
        [both, half(lists, true), half(lists, false)].into_iter().flatten().find(|values| agrees(values, stated))
    };
    (0..=2).find_map(reading).map(|values| Array::from_rows(n, values))
}

pub fn read(rows: &[Row]) -> Result<Array> {
    read_whole(rows).or_else(|error| read_reduced(rows).ok_or(error))
}

fn read_whole(rows: &[Row]) -> Result<Array> {
    let mut numbers = Numbers(VecDeque::new());
    for row in rows {
        for field in 0..row.fields.len() {
            let value = row.number(field)?;
            ensure!(
                value >= 0.0 && value.fract() == 0.0,
                "{}: an alist holds whole numbers, not {value}",
                row.place(field)
            );
            numbers.0.push_back((row.line, value as usize));
        }
    }
    let (line, n) = numbers.take("the number of columns", MOST_ENTRIES)?;
    let (_, m) = numbers.take("the number of rows", MOST_ENTRIES)?;
    ensure!((1..=MOST_ENTRIES).contains(&(n * m)), "line {line}: a matrix of {m} by {n} is empty or past the limits");
    numbers.take("the largest column degree", m)?;
    numbers.take("the largest row degree", n)?;
    let (column_degrees, row_degrees) = (numbers.degrees("column", n, m)?, numbers.degrees("row", m, n)?);
    let by_column = numbers.lists("column", &column_degrees, m)?;
    let by_row = numbers.lists("row", &row_degrees, n)?;
    numbers.skip_padding();
    if let Some((line, _)) = numbers.0.front() {
        anyhow::bail!("line {line}: the alist has more entries than its degrees say");
    }

    let mut values = vec![0.0; n * m];
    by_column.iter().for_each(|&(_, column, row)| values[row * n + column] += 0.5);
    by_row.iter().for_each(|&(_, row, column)| values[row * n + column] += 0.5);
    for (line, row, column) in
        by_row.into_iter().chain(by_column.into_iter().map(|(line, column, row)| (line, row, column)))
    {
        let place = format!("row {}, column {}", row + 1, column + 1);
        ensure!(values[row * n + column] == 1.0, "line {line}: the halves of the alist disagree: only one has {place}");
    }
    Ok(Array::from_rows(n, values))
}

/// A zero-padded alist.
pub fn write(rows: &[Word]) -> String {
    let by_row: Vec<Vec<usize>> = rows.iter().map(|row| row.ones().map(|j| j + 1).collect()).collect();
    let column = |j: usize| (0..rows.len()).filter(|&i| rows[i].get(j)).map(|i| i + 1).collect();
    let halves = [(0..rows[0].len()).map(column).collect(), by_row];
    let widths = halves.each_ref().map(|lists| lists.iter().map(Vec::len).max().unwrap_or(0));
    let mut lines = vec![halves.each_ref().map(Vec::len).to_vec(), widths.to_vec()];
    lines.extend(halves.iter().map(|lists| lists.iter().map(Vec::len).collect()));
    for (lists, width) in halves.into_iter().zip(widths) {
        lines.extend(lists.into_iter().map(|list| list.into_iter().chain(std::iter::repeat(0)).take(width).collect()));
    }
    lines.iter().map(|line| line.iter().map(usize::to_string).collect::<Vec<_>>().join(" ") + "\n").collect()
}
