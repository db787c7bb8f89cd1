//! Prints an abstract syntax tree, for `--emit ast`.

/// Below this depth a line gives its depth as a number, or a long sum would fill gigabytes.
const DEEPEST_DRAWN: usize = 64;

/// A labelled node and its children.
#[derive(Debug)]
pub struct Tree {
    label: String,
    children: Vec<Tree>,
}

impl Tree {
    pub fn new(label: impl Into<String>, children: impl IntoIterator<Item = Tree>) -> Tree {
        Tree { label: label.into(), children: children.into_iter().collect() }
    }

    pub fn leaf(label: impl Into<String>) -> Tree {
        Tree::new(label, [])
    }

    /// The tree with a node on each line.
    pub fn draw(&self) -> String {
        let mut text = format!("{}\n", self.label);
        self.draw_children("", 1, &mut text);
        text
    }

    fn draw_children(&self, margin: &str, depth: usize, text: &mut String) {
        for (position, child) in self.children.iter().enumerate() {
            let is_last = position + 1 == self.children.len();
            let (branch, trunk) = if is_last { ("└─", "   ") } else { ("├─", "│  ") };
            if depth > DEEPEST_DRAWN {
                *text += &format!("{margin}({depth}) {}\n", child.label);
                child.draw_children(margin, depth + 1, text);
            } else {
                *text += &format!("{margin}{branch} {}\n", child.label);
                child.draw_children(&format!("{margin}{trunk}"), depth + 1, text);
            }
        }
    }
}
