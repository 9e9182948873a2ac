use std::path::Path;

fn main() {
    println!("cargo:rerun-if-changed=common/scanner.h");
    for grammar in ["xpath", "xquery", "number_picture", "integer_picture", "date_picture"] {
        let src = Path::new(grammar).join("src");
        let mut build = cc::Build::new();
        build.std("c11").include(&src).flag_if_supported("-utf-8").warnings(false);
        for file in ["parser.c", "scanner.c"].map(|name| src.join(name)) {
            if file.exists() {
                println!("cargo:rerun-if-changed={}", file.display());
                build.file(file);
            }
        }
        build.compile(&format!("tree-sitter-{grammar}"));
    }
}
