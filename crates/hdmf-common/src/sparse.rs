//! Sparse matrices, stored by rows.

use hdmf_build::ndarray::Array2;
use hdmf_build::{Element, Error, Result, Values};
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

fn check_parts(indices: &[u64], starts: &[u64], columns: u64) -> Result<()> {
    if starts.first() != Some(&0)
        || starts.last() != Some(&(indices.len() as u64))
        || !starts.is_sorted()
    {
        return Err(Error::invalid(format!(
            "`indptr` must rise from 0 to {}, the number of values",
            indices.len()
        )));
    }
    indices.iter().find(|&&column| column >= columns).map_or(Ok(()), |column| {
        Err(Error::invalid(format!("expected a column below {columns}, found {column}")))
    })
}

impl CsrMatrix {
    /// Starts a matrix called `csr_matrix`. Row `i` owns `indptr[i]..indptr[i + 1]` of `data` and `indices`.
    pub fn from_parts(
        data: impl Into<Data>,
        indices: Vec<u64>,
        indptr: Vec<u64>,
        shape: [u64; 2],
    ) -> CsrMatrixBuilder {
        let draft =
            Draft::new(NAMESPACE, "CSRMatrix").named("csr_matrix").set("shape", shape.to_vec());
        CsrMatrixBuilder(draft.try_with(check_parts(&indices, &indptr, shape[1]), |draft, ()| {
            draft.set("data", data).set("indices", indices).set("indptr", indptr)
        }))
    }

    /// Starts a matrix with the elements of `dense` that aren't zero.
    pub fn from_dense<T: Element + Clone + Default + PartialEq>(
        dense: &Array2<T>,
    ) -> CsrMatrixBuilder {
        let (mut data, mut indices, mut indptr) = (Vec::new(), Vec::new(), vec![0]);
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
    pub fn shape(&self) -> Result<[u64; 2]> {
        let shape = self.values::<u64>("@shape")?.try_into();
        self.locate(shape.map_err(|found| Error::corrupt(format!("its shape is {found:?}"))))
    }

    /// The columns and the values that one row stores. It reads that row only.
    pub fn row<T: Element>(&self, row: u64) -> Result<(Vec<u64>, Vec<T>)> {
        let bounds = self.field("indptr").dataset()?.select(row..row.saturating_add(2))?;
        let [start, end] = self.locate(bounds.into_vec::<u64>())?[..] else {
            return self.locate(Err(Error::invalid(format!("there is no row {row}"))));
        };
        let part = |name| self.field(name).dataset()?.select(start..end);
        let (columns, values) =
            (self.locate(part("indices")?.into_vec())?, self.locate(part("data")?.into_vec())?);
        if [columns.len(), values.len()]
            .iter()
            .any(|&len| Some(len as u64) != end.checked_sub(start))
        {
            return self.locate(Err(Error::corrupt(format!(
                "row {row} runs from {start} to {end}, outside the values"
            ))));
        }
        Ok((columns, values))
    }

    /// The whole matrix, with zeros filled in. It is an error if a position is stored twice.
    pub fn to_dense<T: Element>(&self) -> Result<Array2<T>> {
        let ([rows, columns], data) = (self.shape()?, self.values::<T>("data")?);
        let (indices, starts) = (self.values::<u64>("indices")?, self.values::<u64>("indptr")?);
        let fill = || {
            check_parts(&indices, &starts, columns)?;
            if starts.len() as u64 - 1 != rows || data.len() != indices.len() {
                return Err(Error::corrupt("its parts don't agree with its shape"));
            }
            let count = hdmf_build::Shape::from([rows, columns]).count()?;
            let (mut dense, mut data) =
                (T::from_values(Values::zeros(&T::dtype(), count)?)?, data.into_iter());
            for (row, bounds) in starts.windows(2).enumerate() {
                let (stored, mut seen) = (
                    &indices[bounds[0] as usize..bounds[1] as usize],
                    std::collections::HashSet::new(),
                );
                for (&column, value) in stored.iter().zip(&mut data) {
                    if !seen.insert(column) {
                        return Err(Error::unsupported(format!(
                            "row {row} stores column {column} twice"
                        )));
                    }
                    dense[row * columns as usize + column as usize] = value;
                }
            }
            Array2::from_shape_vec((rows as usize, columns as usize), dense).map_err(Error::invalid)
        };
        self.locate(fill())
    }
}

impl CsrMatrixBuilder {
    /// Names the matrix.
    pub fn named(self, name: &str) -> Self {
        Self(self.0.named(name))
    }
}
