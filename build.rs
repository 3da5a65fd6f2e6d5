//! The rules, products and tables are built into the binary, so a change to them must rebuild it.

fn main() {
    for folder in ["rules", "products", "tables"] {
        println!("cargo::rerun-if-changed={folder}");
    }
}
