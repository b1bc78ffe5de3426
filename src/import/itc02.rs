//! Reads the `.soc` format of the ITC'02 SOC test benchmarks, keeping the place of every value.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;

use crate::diagnostic::{Diagnostic, Result, SHOWN};
use crate::source::Source;

pub(crate) struct Soc<'a> {
    pub name: Word<'a>,
    /// Module 0 is the chip itself.
    pub modules: Vec<Module<'a>>,
}

pub(crate) struct Module<'a> {
    pub id: Number,
    pub level: u64,
    pub inputs: Number,
    pub outputs: Number,
    pub bidirs: Number,
    pub chains: Vec<Number>,
    pub tests: Vec<Test<'a>>,
    total_tests: Option<Number>,
}

pub(crate) struct Test<'a> {
    pub id: Number,
    pub uses_scan: bool,
    pub uses_tam: bool,
    pub patterns: Number,
    pub power: Option<Word<'a>>,
}

pub(crate) struct Word<'a> {
    pub text: &'a str,
    pub span: Range<usize>,
}

pub(crate) struct Number {
    pub value: u64,
    pub span: Range<usize>,
}

pub(crate) fn has_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("soc"))
}

pub(crate) fn read(source: &Arc<Source>) -> Result<Soc<'_>> {
    let mut file = File::default();
    let mut errors = Vec::new();
    let mut start = 0;
    for text in source.text.split('\n') {
        let code = text.split('#').next().and_then(|code| code.split("//").next());
        let mut line = Line { source, at: start, rest: code.unwrap_or_default() };
        if !line.is_empty() && errors.len() < SHOWN {
            errors.extend(file.line(&mut line).and_then(|()| line.end()).err());
        }
        start += text.len() + 1;
    }
    // The totals show that a file was cut short, but a refused line would upset them too.
    if errors.is_empty() {
        let modules = file.modules.values();
        let tests = modules.map(|module| (&module.total_tests, module.tests.len(), "tests"));
        for (total, found, what) in
            [(&file.total_modules, file.modules.len(), "modules")].into_iter().chain(tests)
        {
            errors.extend(total.as_ref().and_then(|total| tally(source, total, found, what).err()));
        }
    }
    match file.name {
        Some(name) if errors.is_empty() => {
            Ok(Soc { name, modules: file.modules.into_values().collect() })
        }
        None if errors.is_empty() => {
            Err(error(source, 0..0, "the file has no `SocName`", "start it with `SocName chip`")
                .into())
        }
        _ => Err(errors.into()),
    }
}

fn error(
    source: &Arc<Source>,
    span: Range<usize>,
    message: impl Into<String>,
    help: &str,
) -> Diagnostic {
    Diagnostic::error("itc02", message).help(help).at(source.at(span))
}

fn tally(source: &Arc<Source>, total: &Number, found: usize, what: &str) -> Step<()> {
    if total.value == found as u64 {
        return Ok(());
    }
    let message = format!("the count of {what} is {}, but the file has {found}", total.value);
    Err(error(source, total.span.clone(), message, "correct the count, or add what is missing"))
}

type Step<T> = Result<T, Diagnostic>;

#[derive(Default)]
struct File<'a> {
    name: Option<Word<'a>>,
    total_modules: Option<Number>,
    modules: IndexMap<u64, Module<'a>>,
    /// The module whose first line was refused, so that its other lines are not blamed.
    refused: Option<u64>,
}

impl<'a> File<'a> {
    fn line(&mut self, line: &mut Line<'a>) -> Step<()> {
        match line.keyword(&["SocName", "TotalModules", "Options", "Module"])? {
            "SocName" => self.name = Some(line.word()),
            "TotalModules" => self.total_modules = Some(line.number()?),
            "Module" => self.module(line)?,
            _ => line.skip(),
        }
        Ok(())
    }

    fn module(&mut self, line: &mut Line<'a>) -> Step<()> {
        let id = line.number()?;
        let (source, number) = (line.source, id.value);
        let kind = line.keyword(&["Level", "TotalTests", "Test", "X"])?;
        match (kind, self.modules.get_mut(&number)) {
            ("Level", None) => {
                self.refused = Some(number);
                self.modules.insert(number, line.module(id)?);
            }
            ("Level", Some(_)) => {
                let message = format!("module {number} is described twice");
                return Err(error(source, id.span, message, "give each module its own number"));
            }
            (_, None) if self.refused != Some(number) => {
                let message = format!("module {number} is not described yet");
                return Err(error(source, id.span, message, "put its line with `Level` first"));
            }
            ("TotalTests", Some(module)) => module.total_tests = Some(line.number()?),
            ("Test", Some(module)) => module.tests.push(line.test()?),
            _ => line.skip(),
        }
        Ok(())
    }
}

struct Line<'a> {
    source: &'a Arc<Source>,
    at: usize,
    rest: &'a str,
}

impl<'a> Line<'a> {
    fn module(&mut self, id: Number) -> Step<Module<'a>> {
        let level = self.number()?.value;
        let (inputs, outputs) = (self.field("Inputs")?, self.field("Outputs")?);
        let (bidirs, count) = (self.field("Bidirs")?, self.field("ScanChains")?);
        if !self.is_empty() {
            self.keyword(&[":"])?;
        }
        let mut chains = Vec::new();
        while !self.is_empty() {
            chains.push(self.number()?);
        }
        tally(self.source, &count, chains.len(), "scan chains")?;
        Ok(Module {
            id,
            level,
            inputs,
            outputs,
            bidirs,
            chains,
            tests: Vec::new(),
            total_tests: None,
        })
    }

    fn test(&mut self) -> Step<Test<'a>> {
        let id = self.number()?;
        let (uses_scan, uses_tam) = (self.flag("ScanUse")?, self.flag("TamUse")?);
        let patterns = self.field("Patterns")?;
        let mut power = None;
        if !self.is_empty() {
            self.keyword(&["Power"])?;
            // -1 stands for a power that is not known.
            power = Some(self.word()).filter(|power| power.text != "-1");
        }
        Ok(Test { id, uses_scan, uses_tam, patterns, power })
    }

    fn is_empty(&self) -> bool {
        self.rest.trim_start().is_empty()
    }

    fn skip(&mut self) {
        self.rest = "";
    }

    /// Empty at the end of the line. A colon is a word of its own.
    fn word(&mut self) -> Word<'a> {
        let rest = self.rest.trim_start();
        let start = self.at + self.rest.len() - rest.len();
        let length = rest.find(|c: char| c.is_whitespace() || c == ':');
        let (text, rest) = rest.split_at(length.map_or(rest.len(), |length| length.max(1)));
        (self.at, self.rest) = (start + text.len(), rest);
        Word { text, span: start..self.at }
    }

    fn unexpected(&self, word: Word<'_>, expected: &str) -> Diagnostic {
        let found = match word.text {
            "" => "the end of the line".into(),
            text => format!("`{text}`"),
        };
        let help = "a module's lines read `Module 1 Level 1 Inputs 4 Outputs 2 Bidirs 0 \
                    ScanChains 2 : 8 8` and `Module 1 Test 1 ScanUse 1 TamUse 1 Patterns 10`";
        error(self.source, word.span, format!("expected {expected}, found {found}"), help)
    }

    fn keyword(&mut self, known: &[&'static str]) -> Step<&'static str> {
        let word = self.word();
        let found = known.iter().copied().find(|known| known.eq_ignore_ascii_case(word.text));
        found.ok_or_else(|| self.unexpected(word, &format!("`{}`", known.join("` or `"))))
    }

    fn number(&mut self) -> Step<Number> {
        let word = self.word();
        match word.text.parse() {
            Ok(value) => Ok(Number { value, span: word.span }),
            Err(_) => Err(self.unexpected(word, "a count")),
        }
    }

    fn field(&mut self, keyword: &'static str) -> Step<Number> {
        self.keyword(&[keyword])?;
        self.number()
    }

    fn flag(&mut self, keyword: &'static str) -> Step<bool> {
        self.keyword(&[keyword])?;
        Ok(self.keyword(&["0", "1"])? == "1")
    }

    fn end(&mut self) -> Step<()> {
        let word = self.word();
        if word.text.is_empty() { Ok(()) } else { Err(self.unexpected(word, "nothing more")) }
    }
}
