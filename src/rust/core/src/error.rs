//! Failures, worded for the person who will read them.

/// What is wrong, and what to do about it.
#[derive(Clone, Debug, PartialEq)]
pub struct Error {
    pub message: String,
    pub hint: Option<String>,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), hint: None }
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }
}

/// A count with thousands separators: 1,267.
pub fn count(n: usize) -> String {
    match n {
        0..=999 => n.to_string(),
        _ => format!("{},{:03}", count(n / 1000), n % 1000),
    }
}

/// The value that `name` stands for, or an error that lists the valid names.
pub fn choose<T: Copy>(argument: &str, name: &str, choices: &[(&str, T)]) -> Result<T> {
    let found = choices.iter().find(|choice| choice.0 == name);
    found.map(|choice| choice.1).ok_or_else(|| {
        let names: Vec<String> = choices.iter().map(|choice| format!("\"{}\"", choice.0)).collect();
        Error::new(format!("`{argument}` must be one of {}, not \"{name}\".", names.join(", ")))
    })
}
