//! Sparse matrices, stored by rows.

use std::collections::HashSet;

use hdmf_build::ndarray::Array2;
use hdmf_build::{Element, Error, ErrorKind, Result, Shape, Values};
use hdmf_container::support::rules;
use hdmf_container::{Container, Data, Draft, builder, view};

use crate::NAMESPACE;

view! {
    /// A sparse matrix in compressed sparse row form.
    ///
    /// ```
    /// use hdmf_build::ndarray::array;
    /// use hdmf_common::CsrMatrix;
    ///
    /// let file = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory());
    /// let matrix = file.create(CsrMatrix::from_dense(&array![[0, 7, 0], [1, 0, 2]]))?;
    /// assert_eq!(matrix.row::<i32>(1)?, (vec![0, 2], vec![1, 2]));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    CsrMatrix = "CSRMatrix": Container
}
builder!(CsrMatrixBuilder => CsrMatrix: Container);

/// Where the values of a matrix lie.
struct Layout {
    /// The column of each value.
    indices: Vec<u64>,
    /// Where each row starts among the values, and where the last ends.
    starts: Vec<u64>,
    rows: u64,
    columns: u64,
}

impl Layout {
    fn check(&self) -> Result<()> {
        let count = self.indices.len() as u64;
        let spans_all = self.starts.first() == Some(&0) && self.starts.last() == Some(&count);
        if !spans_all || !self.starts.is_sorted() {
            let cause = format!("`indptr` must rise from 0 to {count}, the number of values");
            return Err(Error::invalid(cause));
        }
        for &column in &self.indices {
            rules::check_column(column.into(), self.columns.into())?;
        }
        Ok(())
    }

    /// Puts each value in its place among zeros.
    fn spread<T: Element>(&self, values: Vec<T>) -> Result<Array2<T>> {
        self.check()?;
        let bounds_each_row = rules::RowCount::RowBounds.holds(self.rows, self.starts.len() as u64);
        let places_each_value =
            rules::RowCount::PerValue.holds(values.len() as u64, self.indices.len() as u64);
        if !bounds_each_row || !places_each_value {
            return Err(Error::corrupt("its parts don't agree with its shape"));
        }
        let count = Shape::from([self.rows, self.columns]).count()?;
        let width = self.columns as usize;
        let mut dense = T::from_values(Values::zeros(&T::dtype(), count)?)?;
        let mut values = values.into_iter();
        for (row, bounds) in self.starts.windows(2).enumerate() {
            let stored = &self.indices[bounds[0] as usize..bounds[1] as usize];
            let mut seen = HashSet::new();
            for (&column, value) in stored.iter().zip(&mut values) {
                if !seen.insert(column) {
                    let cause = format!("row {row} stores column {column} twice");
                    return Err(Error::unsupported(cause));
                }
                dense[row * width + column as usize] = value;
            }
        }
        Array2::from_shape_vec((self.rows as usize, width), dense)
            .map_err(|error| Error::wrap(ErrorKind::Invalid, error))
    }
}

impl CsrMatrix {
    /// Starts a matrix called `csr_matrix`. Row `i` owns `indptr[i]..indptr[i + 1]` of `data` and `indices`.
    ///
    /// ```
    /// use hdmf_build::ndarray::array;
    ///
    /// let file = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory());
    /// let matrix = hdmf_common::CsrMatrix::from_parts(vec![7], vec![1], vec![0, 0, 1], [2, 2]);
    /// assert_eq!(file.create(matrix)?.to_dense::<i32>()?, array![[0, 0], [0, 7]]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn from_parts(
        data: impl Into<Data>,
        indices: Vec<u64>,
        indptr: Vec<u64>,
        shape: [u64; 2],
    ) -> CsrMatrixBuilder {
        let [rows, columns] = shape;
        let layout = Layout { indices, starts: indptr, rows, columns };
        let draft =
            Draft::new(NAMESPACE, "CSRMatrix").named("csr_matrix").set("shape", shape.to_vec());
        CsrMatrixBuilder(draft.try_with(layout.check(), |draft, ()| {
            draft.set("data", data).set("indices", layout.indices).set("indptr", layout.starts)
        }))
    }

    /// Starts a matrix with the elements of `dense` that aren't zero.
    pub fn from_dense<T: Element + Clone + Default + PartialEq>(
        dense: &Array2<T>,
    ) -> CsrMatrixBuilder {
        let mut data = Vec::new();
        let mut indices = Vec::new();
        let mut indptr = vec![0];
        for row in dense.rows() {
            for (column, value) in (0..).zip(row).filter(|(_, value)| **value != T::default()) {
                indices.push(column);
                data.push(value.clone());
            }
            indptr.push(data.len() as u64);
        }
        Self::from_parts(data, indices, indptr, [dense.nrows() as u64, dense.ncols() as u64])
    }

    /// The number of rows and of columns.
    ///
    /// # Errors
    ///
    /// `NotFound` if it has no `shape`, and `Corrupt` if that isn't two numbers.
    pub fn shape(&self) -> Result<[u64; 2]> {
        let shape = self.values::<u64>("@shape")?.try_into();
        self.locate(shape.map_err(|found| Error::corrupt(format!("its shape is {found:?}"))))
    }

    /// The columns and the values that one row stores. It reads that row only.
    ///
    /// # Errors
    ///
    /// `Invalid` if there is no such row or a value doesn't convert to `T`, and `Corrupt` if the
    /// row lies outside the values.
    pub fn row<T: Element>(&self, row: u64) -> Result<(Vec<u64>, Vec<T>)> {
        let bounds = self.field("indptr").dataset()?.select(row..row.saturating_add(2))?;
        let [start, end] = self.locate(bounds.into_vec::<u64>())?[..] else {
            return self.locate(Err(Error::invalid(format!("there is no row {row}"))));
        };
        let part = |name| self.field(name).dataset()?.select(start..end);
        let columns = self.locate(part("indices")?.into_vec())?;
        let values = self.locate(part("data")?.into_vec())?;
        let is_whole =
            end.checked_sub(start) == Some(columns.len() as u64) && values.len() == columns.len();
        if !is_whole {
            let cause = format!("row {row} runs from {start} to {end}, outside the values");
            return self.locate(Err(Error::corrupt(cause)));
        }
        Ok((columns, values))
    }

    /// The whole matrix, with zeros filled in.
    ///
    /// # Errors
    ///
    /// `Invalid` or `Corrupt` if its parts contradict each other, `Unsupported` if a position is
    /// stored twice, and `Limit` if the result is too large for memory.
    pub fn to_dense<T: Element>(&self) -> Result<Array2<T>> {
        let [rows, columns] = self.shape()?;
        let values = self.values::<T>("data")?;
        let indices = self.values("indices")?;
        let starts = self.values("indptr")?;
        self.locate(Layout { indices, starts, rows, columns }.spread(values))
    }
}

impl CsrMatrixBuilder {
    /// Names the matrix.
    pub fn named(self, name: &str) -> Self {
        Self(self.0.named(name))
    }
}
