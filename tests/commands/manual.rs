//! The program that opens each language's page does what the page says.

use crate::folder::Folder;

#[test]
fn the_first_example_of_each_language_runs() {
    for (page, extension, input, output) in [
        ("luma", "luma", "Ana\n", "¿Cómo te llamas? 42 1.000000 AnaAna\n"),
        ("space", "space", "", "pair = [84, 36]\ndivisor = 12\n"),
        ("npp", "npp", "40\n", "41\n42\n43\n"),
        ("emerald", "em", "", "9 r\n"),
        ("jajalang", "jaja", "3 10 4 25\n", "21\n"),
    ] {
        let path = format!("{}/docs/languages/{page}.md", env!("CARGO_MANIFEST_DIR"));
        let text = std::fs::read_to_string(path).unwrap();
        let (_, program) = text.split("```").nth(1).unwrap().split_once('\n').unwrap();
        let name = format!("example.{extension}");
        Folder::with(&[(&name, program)]).feed(&name, input).exits(0).prints(output);
    }
}

#[test]
fn the_reading_path_names_files_that_exist() {
    let page = include_str!("../../docs/architecture.md");
    let section = page.split("\n## ").find(|it| it.starts_with("A reading path")).unwrap();
    let files: Vec<_> = section.split('`').skip(1).step_by(2).collect();
    assert!(files.len() > 20);
    for file in files {
        assert!(std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(file).is_file(), "{file}");
    }
}
