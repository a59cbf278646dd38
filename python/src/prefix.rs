//! The beginning of a sentence, word by word.

use pyo3::prelude::*;

use crate::work::run;

#[pyclass(frozen, module = "chartlog._native")]
pub struct Prefix(pub chartlog::Prefix);

#[pymethods]
impl Prefix {
    fn after(&self, py: Python<'_>, words: Vec<String>) -> PyResult<Prefix> {
        let mut prefix = self.0.clone();
        run(py, move || {
            words.iter().try_for_each(|word| prefix.push(word)).map(|()| Prefix(prefix))
        })
    }

    fn log_weights(&self) -> Vec<f64> {
        self.0.log_weights().to_vec()
    }

    fn surprisals(&self) -> Vec<Option<f64>> {
        self.0.surprisals().collect()
    }

    fn next_words(&self, py: Python<'_>) -> PyResult<Vec<(Option<String>, Option<f64>)>> {
        let prefix = self.0.clone();
        run(py, move || {
            Ok(prefix.next_words()?.into_iter().map(|it| (it.word, it.probability)).collect())
        })
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings()
    }
}
