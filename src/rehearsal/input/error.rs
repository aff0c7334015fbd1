//! The errors in reading an input file. Each message is printed after the file's name.

use std::io;

use crate::base::encoding::EncodingError;

#[derive(Debug, thiserror::Error)]
pub enum InputError {
    #[error("cannot read it: {0}")]
    Unreadable(#[from] io::Error),
    #[error("it has more than {0}, which is the limit")]
    TooLarge(&'static str),
    #[error(
        "it is empty. If it is a GHES report, GHES may still have been generating it; download it again"
    )]
    Empty,
    #[error("it is a web page, perhaps a sign-in page; download the file again")]
    WebPage,
    #[error(
        "it is an archive, or a workbook that is encrypted or not .xlsx; save it as CSV or as a plain .xlsx, or unpack it"
    )]
    Workbook,
    #[error("it is a damaged workbook ({0}); save it again")]
    DamagedWorkbook(String),
    #[error(
        "line {0} is not UTF-8, and the file does not say what it is. Name its encoding, as in --encoding windows-1252"
    )]
    Ambiguous(usize),
    #[error("it looks like UTF-16 without a byte-order mark. If so, give --encoding {0}")]
    Unmarked(&'static str),
    #[error("it is not valid {0}; check --encoding")]
    Misdeclared(&'static str),
    #[error("it {0}")]
    Encoding(EncodingError),
    #[error("line {line} {problem}")]
    Damaged { line: usize, problem: String },
    #[error(
        "it has no header row, so nothing says what its columns are. Add one, or run ghe-user-csv with -d"
    )]
    NoHeader,
    #[error(
        "its layout is not recognized. Its columns are {columns}. Name the one to use, as in --column {example}"
    )]
    UnknownShape { columns: String, example: String },
    #[error("it needs the columns {needed}, but its columns are {columns}")]
    MissingColumns { needed: String, columns: String },
    #[error("it does not name its group; give it as --groups NAME=FILE")]
    UnnamedGroup,
    #[error("it already names its groups; give it without NAME=")]
    NamedTwice,
    #[error("--column names {wanted}, but its columns are {columns}")]
    NoSuchColumn { wanted: String, columns: String },
    #[error("--column names {0}, but a password column is never read")]
    SecretColumn(String),
    #[error("it has two columns called {0}; remove or rename one")]
    RepeatedColumn(String),
    #[error(
        "its shape is {0:?}, so the files may be swapped. People come first, and accounts after --accounts"
    )]
    Swapped(&'static str),
    #[error("it lists no people")]
    NoPeople,
}

impl InputError {
    /// Builds an error for one line. `problem` completes a sentence such as "line 3 …".
    pub(super) fn at(line: usize, problem: impl Into<String>) -> Self {
        Self::Damaged { line, problem: problem.into() }
    }
}
