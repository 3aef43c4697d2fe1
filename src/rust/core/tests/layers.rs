//! Each module of the core uses only those that docs/architecture.md lists before it.

use std::fs;
use std::path::Path;

fn source(path: &Path) -> String {
    match fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| source(&entry.unwrap().path())).collect(),
        Err(_) => fs::read_to_string(path).unwrap_or_default(),
    }
}

#[test]
fn data_flows_one_way() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = fs::read_to_string(root.join("../../../docs/architecture.md")).unwrap();
    let table = page.lines().skip_while(|line| !line.starts_with("| Module |"));
    let cells = table.map_while(|line| line.split('|').nth(1));
    let order: Vec<&str> = cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
    let lib = source(&root.join("src/lib.rs"));
    for module in lib.lines().filter_map(|line| line.strip_prefix("pub mod ")?.strip_suffix(';')) {
        let place = order.iter().position(|name| *name == module);
        let place = place.unwrap_or_else(|| panic!("the table of modules lacks `{module}`"));
        let path = root.join("src").join(module);
        let code = source(&path) + &source(&path.with_extension("rs"));
        for later in &order[place + 1..] {
            let uses = ["::", ";"].iter().any(|end| code.contains(&format!("crate::{later}{end}")));
            assert!(!uses, "`{module}` uses `{later}`, which comes after it");
        }
    }
}
