//! Reads as much of Markdown as the manual uses.

use std::fs;

use crate::harness::repository;

pub struct Page {
    /// From the repository's root.
    pub path: String,
    /// All but the code blocks.
    pub prose: String,
    pub blocks: Vec<Block>,
}

pub struct Block {
    /// The page and the line.
    pub place: String,
    pub language: String,
    pub text: String,
    pub is_run: bool,
}

/// The README, and every page under `docs/`.
pub fn pages() -> Vec<Page> {
    let files = fs::read_dir(repository("docs")).unwrap().map(|file| file.unwrap().file_name());
    let mut paths = Vec::from_iter(files.map(|name| format!("docs/{}", name.display())));
    paths.retain(|path| path.ends_with(".md"));
    paths.push("README.md".into());
    paths.sort();
    paths.into_iter().map(Page::read).collect()
}

impl Page {
    fn read(path: String) -> Self {
        let text = fs::read_to_string(repository(&path)).unwrap();
        let (mut prose, mut blocks, mut before) = (String::new(), Vec::new(), "");
        let mut lines = (1..).zip(text.lines());
        while let Some((number, line)) = lines.next() {
            if let Some(language) = line.strip_prefix("```") {
                let inside = lines.by_ref().take_while(|(_, line)| *line != "```");
                blocks.push(Block {
                    place: format!("{path}:{number}"),
                    language: language.into(),
                    text: inside.flat_map(|(_, line)| [line, "\n"]).collect(),
                    is_run: !before.starts_with("<!-- not run: "),
                });
            } else {
                prose.extend([line, "\n"]);
            }
            before = line;
        }
        Self { path, prose, blocks }
    }

    pub fn code_spans(&self) -> impl Iterator<Item = &str> {
        self.prose.split('`').skip(1).step_by(2)
    }

    /// The targets of its links and pictures.
    pub fn links(&self) -> impl Iterator<Item = &str> {
        let outside_code = self.prose.split('`').step_by(2);
        outside_code.flat_map(|text| text.split("](").skip(1)).filter_map(|it| it.split(')').next())
    }

    /// Those that GitHub gives to its headings.
    pub fn anchors(&self) -> impl Iterator<Item = String> {
        self.prose.lines().filter(|line| line.starts_with('#')).map(|line| {
            let words = line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
            words.chars().filter(|&c| c.is_alphanumeric() || c == '-' || c == '_').collect()
        })
    }
}

impl Block {
    /// The name that its first line gives it, as in `// timer.v`.
    pub fn file_name(&self) -> Option<&str> {
        let (mark, name) = self.text.lines().next()?.split_once(' ')?;
        (["#", "//"].contains(&mark) && name.contains('.') && !name.contains(' ')).then_some(name)
    }

    /// Each shell command, with the lines of output that are shown for it.
    pub fn commands(&self) -> Vec<(String, Vec<&str>)> {
        let prompt = match &*self.language {
            "sh" => "",
            "console" => "$ ",
            _ => return Vec::new(),
        };
        let mut commands = Vec::<(String, Vec<&str>)>::new();
        for line in self.text.lines() {
            match (commands.last_mut(), line.strip_prefix(prompt)) {
                (Some((command, _)), _) if command.ends_with('\\') => command.extend(["\n", line]),
                (_, Some(command)) => commands.push((command.into(), Vec::new())),
                (Some((_, output)), None) => output.push(line),
                (None, None) => panic!("{}: output comes before any command", self.place),
            }
        }
        commands
    }
}
