//! The bridge between R and tailindex-core: conversions, threads and interrupts.

mod callback;
mod convert;
mod estimate;
mod job;
mod path;
mod simulate;
mod theory;

use extendr_api::prelude::*;

extendr_module! {
    mod tailindex;
    use estimate;
    use path;
    use simulate;
    use theory;
}
