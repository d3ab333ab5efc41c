//! The codes of one stream, in which each word has a code and a length of its own.

use super::member::Member;
use super::spec::CHANGES;
use super::{Code, CodeSpec, Line, MAX_N};
use crate::base::word::Word;
use crate::files::NamedFile;
use anyhow::{Context, Result, bail, ensure};
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

/// The most codes in a set. The lengths of a range count as one.
pub const MAX_CODES: usize = 16;

/// Up to 16 codes, each of which may have a range of lengths, repeats and filler bits.
///
/// A word names its code by an index, counted from 0. That can be left out where only one code has the word's length.
#[derive(Clone, Debug)]
pub struct CodeSet {
    /// By their codes, and within one by their lengths.
    members: Arc<[Member]>,
    options: Arc<str>,
    /// Those that were read for it, which no output may replace.
    pub(super) files: Vec<NamedFile>,
    /// If it has come from a single one.
    pub(super) spec: Option<Arc<CodeSpec>>,
}

impl From<Code> for CodeSet {
    fn from(code: Code) -> Self {
        Self { options: code.options.as_str().into(), members: [code.into()].into(), files: vec![], spec: None }
    }
}

impl From<&Code> for CodeSet {
    fn from(code: &Code) -> Self {
        code.clone().into()
    }
}

impl From<&CodeSet> for CodeSet {
    fn from(codes: &CodeSet) -> Self {
        codes.clone()
    }
}

/// What tells the lengths of a code apart.
#[derive(Clone, Copy, PartialEq)]
#[doc(hidden)]
pub enum Measure {
    /// As it is on the channel, with any line code and stuffing.
    Frame,
    /// As a decoder gives it.
    Word,
    Message,
}

impl Measure {
    /// The fewest bits and the most, which differ only for a frame with stuffing.
    pub fn of(self, member: &Member) -> RangeInclusive<usize> {
        match self {
            Self::Frame => member.length() + member.line.memory()..=member.longest_frame(),
            Self::Word => member.length()..=member.length(),
            Self::Message => member.code.k()..=member.code.k(),
        }
    }
}

/// `26`, `56 or 112`, or `64, 72, ..., 336`.
pub(super) fn listed(mut sizes: Vec<usize>) -> String {
    sizes.sort_unstable();
    sizes.dedup();
    let is_range = sizes.len() > 3 && sizes.windows(2).all(|pair| pair[1] - pair[0] == sizes[1] - sizes[0]);
    match &Vec::from_iter(sizes.iter().map(usize::to_string))[..] {
        [first, second, .., last] if is_range => format!("{first}, {second}, ..., {last}"),
        [most @ .., last] if !most.is_empty() => format!("{} or {last}", most.join(", ")),
        few => few.concat(),
    }
}

impl CodeSet {
    /// What one `--code` names, which may be a range such as `crc:64..336,CRC-24/BLE`.
    pub fn from_spec(spec: &str) -> Result<Self> {
        CodeSpec::new(spec).load_set()
    }

    /// `members` must be in order, with no index left out.
    pub(crate) fn of_members(mut members: Vec<Member>, options: String) -> Self {
        members.iter_mut().for_each(|member| member.code.options.clone_from(&options));
        Self { members: members.into(), options: options.into(), files: vec![], spec: None }
    }

    /// The same codes, whose words all go over `line`. They must have had none.
    pub(super) fn over(self, line: Line) -> Result<Self> {
        let Some(option) = line.option() else { return Ok(self) };
        ensure!(!self.is_arranged(), "{option} does not go with repeats or filler bits");
        let members = self.members.iter().map(|member| Member { line, ..member.clone() }).collect();
        Ok(Self { members, options: format!("{}{}", self.options, line.options()).into(), ..self })
    }

    /// What turns each word into its frame.
    #[doc(hidden)]
    pub fn line(&self) -> Line {
        self.members[0].line
    }

    pub(super) fn check_count(count: usize) -> Result<()> {
        ensure!((1..=MAX_CODES).contains(&count), "a set has 1 to {MAX_CODES} codes, and this one has {count}");
        Ok(())
    }

    /// The codes of all these sets, numbered in order.
    pub fn join(sets: &[Self]) -> Result<Self> {
        Self::check_count(sets.iter().map(Self::count).sum())?;
        let line = sets[0].line();
        ensure!(sets.iter().all(|set| set.line() == line), "the codes of a set share their --line-code and --hdlc");
        let (mut members, mut options) = (Vec::<Member>::new(), vec![]);
        for set in sets {
            let first = members.last().map_or(0, |last| last.index + 1);
            members.extend(set.members.iter().map(|member| Member { index: first + member.index, ..member.clone() }));
            options.push(set.options.trim_end_matches(&line.options()).into());
            // These pair up with the codes in order, so each code needs one if any has.
            for option in CHANGES {
                let has = |set: &Self| set.options.split([' ', '=']).any(|word| word == option);
                let is_lacking = !has(set) && sets.iter().any(has);
                options.extend(vec![format!("{option} none"); if is_lacking { set.count() } else { 0 }]);
            }
        }
        let files = sets.iter().flat_map(|set| set.files.iter().cloned()).collect();
        let spec = sets[0].spec.clone().filter(|_| sets.len() == 1);
        Ok(Self { files, spec, ..Self::of_members(members, options.join(" ") + &line.options()) })
    }

    /// The number of codes.
    pub fn count(&self) -> usize {
        self.members[self.members.len() - 1].index + 1
    }

    /// The lengths that a word of code `index` can have, in ascending order. A line code or stuffing makes its frame longer.
    pub fn lengths(&self, index: usize) -> Vec<usize> {
        self.members_of(index).map(|(_, member)| member.length()).collect()
    }

    /// The code, if there is only one, with one length, no repeats, no filler bits, no line code and no stuffing.
    pub fn as_code(&self) -> Option<&Code> {
        matches!(&*self.members, [Member { sent: None, line: Line::PLAIN, .. }]).then(|| &self.members[0].code)
    }

    /// The frame of a message, whose length picks among those of its code.
    pub fn encode(&self, index: Option<usize>, message: &Word) -> Result<Word> {
        let member = &self.members[self.select(index, Measure::Message, message.len())?];
        Ok(member.frame(member.encode(message)))
    }

    /// The message of a frame that is a codeword.
    pub fn message(&self, index: Option<usize>, frame: &Word) -> Result<Word> {
        let (member, word) = self.received(self.select(index, Measure::Frame, frame.len())?, frame.clone());
        Ok(self.members[member].message(&word))
    }

    /// Whether a `frame` that may be one of `member` is that of some message.
    #[doc(hidden)]
    pub fn contains(&self, member: usize, frame: &Word) -> bool {
        let (line, (member, word)) = (self.line(), self.received(member, frame.clone()));
        let is_whole = !line.is_stuffed || line.undo_codes(&line.send(&word, 0)) == line.undo_codes(frame);
        is_whole && self.members[member].contains(&word)
    }

    /// The word in a `frame` that may be one of `member`, and that word's own member.
    ///
    /// If that has no length of the code, the word is filled up to the next with zeros, or cut to the longest.
    #[doc(hidden)]
    #[inline]
    pub fn received(&self, member: usize, frame: Word) -> (usize, Word) {
        let Member { index, line, .. } = self.members[member];
        if line == Line::PLAIN && frame.len() == self.members[member].length() {
            return (member, frame);
        }
        let (word, numbers) = (line.receive(&frame), self.numbers_of(index));
        let shorter = self.lengths_of(index).partition_point(|member| member.length() < word.len());
        let member = (numbers.start + shorter).min(numbers.end - 1);
        (member, word.resized(self.members[member].length()))
    }

    /// The command-line options that select these codes.
    pub fn options(&self) -> &str {
        &self.options
    }

    /// The codes that the user may have meant instead, each after its `--code`.
    pub(crate) fn rivals(&self) -> Vec<(String, Self)> {
        self.spec.as_ref().map(|spec| spec.rivals()).unwrap_or_default()
    }

    /// The same packets with the bytes of their CRC in the other order, after the option for that.
    pub(crate) fn with_other_byte_order(&self) -> Option<(String, Self)> {
        self.spec.as_ref()?.with_other_byte_order(self.members[0].code.crc?)
    }

    /// Why these may not be the codes that were meant.
    pub fn warnings(&self) -> Vec<String> {
        self.each_once(|code| code.warnings.clone())
    }

    /// What `say` says of the codes. The longest length speaks for a range, and nothing is said twice.
    #[doc(hidden)]
    pub fn each_once<I: IntoIterator<Item = String>>(&self, say: impl Fn(&Code) -> I) -> Vec<String> {
        let mut texts = vec![];
        for text in (0..self.count()).flat_map(|index| say(&self.longest_of(index).code)) {
            if !texts.contains(&text) {
                texts.push(text);
            }
        }
        texts
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = NamedFile> {
        self.files.iter().map(NamedFile::refreshed)
    }

    #[doc(hidden)]
    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// The numbers of the lengths of one code, among all members.
    fn numbers_of(&self, index: usize) -> Range<usize> {
        let first_of = |index| self.members.partition_point(|member| member.index < index);
        first_of(index)..first_of(index + 1)
    }

    /// Those members.
    pub(crate) fn lengths_of(&self, index: usize) -> &[Member] {
        &self.members[self.numbers_of(index)]
    }

    /// The lengths of one code, each with its number among all members.
    pub(crate) fn members_of(&self, index: usize) -> impl DoubleEndedIterator<Item = (usize, &Member)> {
        self.numbers_of(index).zip(self.lengths_of(index))
    }

    pub(crate) fn longest_of(&self, index: usize) -> &Member {
        self.members_of(index).next_back().expect("every code has a length").1
    }

    /// The largest `size` of any member.
    #[doc(hidden)]
    pub fn most(&self, size: impl Fn(&Member) -> usize) -> usize {
        self.members.iter().map(size).max().expect("a set has a member")
    }

    /// Whether the members differ in `size`.
    pub(crate) fn varies(&self, size: impl Fn(&Member) -> usize) -> bool {
        self.members.iter().any(|member| size(member) != size(&self.members[0]))
    }

    /// Whether the frames differ in length.
    pub(crate) fn has_ragged_frames(&self) -> bool {
        self.line().is_stuffed || self.varies(Member::length)
    }

    /// Whether a code has more than one length.
    pub(crate) fn has_range(&self) -> bool {
        self.members.len() > self.count()
    }

    /// Whether a frame has repeats or filler bits.
    pub(crate) fn is_arranged(&self) -> bool {
        self.members.iter().any(|member| member.sent.is_some())
    }

    /// What makes this more than one plain code, as the start of a sentence.
    #[doc(hidden)]
    pub fn peculiarity(&self) -> Option<&'static str> {
        let kinds = [
            (self.count() > 1, "a set of codes"),
            (self.has_range(), "a range of lengths"),
            (self.is_arranged(), "a code with repeats or filler bits"),
            (self.line().is_stuffed, "--hdlc"),
            (self.line().memory() > 0, "--line-code"),
        ];
        kinds.into_iter().find(|&(applies, _)| applies).map(|(_, kind)| kind)
    }

    /// Fails, in the name of `user`, if these are packets that only the core for those takes.
    pub(crate) fn check_cores_take(&self, user: &str) -> Result<()> {
        const CURE: &str = "; only software and --core serial do";
        if let Some(option) = self.line().option() {
            bail!("{user} does not take {option}{CURE}");
        }
        let longest = self.most(Member::length);
        ensure!(longest <= MAX_N, "{user} does not take packets of {longest} bits: its limit is {MAX_N}{CURE}");
        Ok(())
    }

    /// The members that fit a core, and of each code's others the longest, which stands for them.
    pub(crate) fn typical(&self) -> impl Iterator<Item = &Member> {
        let is_longest = |member: &Member| member.length() == self.longest_of(member.index).length();
        self.members.iter().filter(move |member| member.fits_a_core() || is_longest(member))
    }

    /// The only code. Otherwise the error says that `user` does not take what this is.
    pub(crate) fn plain(&self, user: &str) -> Result<&Code> {
        self.as_code().with_context(|| format!("{user} does not take {}", self.peculiarity().unwrap_or_default()))
    }

    #[doc(hidden)]
    pub fn check_index(&self, index: usize) -> Result<()> {
        ensure!(index < self.count(), "there is no code {index}: the indices go from 0 to {}", self.count() - 1);
        Ok(())
    }

    /// The member with a frame, a word or a message of `size` bits, among those of code `index` or else among all.
    ///
    /// A frame with stuffing may fit several lengths of a code, and gets the shortest.
    #[doc(hidden)]
    pub fn select(&self, index: Option<usize>, measure: Measure, size: usize) -> Result<usize> {
        index.map(|index| self.check_index(index)).transpose()?;
        let indices = index.map_or(0..self.count(), |index| index..index + 1);
        let fitting = |index| {
            let shorter = self.lengths_of(index).partition_point(|member| *measure.of(member).end() < size);
            self.members_of(index).nth(shorter).filter(|(_, member)| measure.of(member).contains(&size))
        };
        let mut fitting = indices.clone().filter_map(fitting);
        let (noun, letter) = if measure == Measure::Message { ("message", 'k') } else { ("frame", 'n') };
        match (fitting.next(), fitting.next()) {
            (Some((number, _)), None) => Ok(number),
            (Some((_, first)), Some((_, second))) => bail!(
                "codes {} and {} both have a {noun} of {size} bits: say which with --code-index",
                first.index,
                second.index
            ),
            (None, _) => {
                let own = if measure == Measure::Frame { Measure::Word } else { measure };
                let sizes =
                    listed(indices.flat_map(|index| self.lengths_of(index)).flat_map(|one| own.of(one)).collect());
                let owner = match index {
                    _ if self.count() == 1 => "the code has".into(),
                    Some(index) => format!("code {index} has"),
                    None => "the codes have".into(),
                };
                let added = if measure == Measure::Frame { self.line().added_bits() } else { String::new() };
                bail!("the {noun} has {size} bits, but {owner} {letter} = {sizes}{added}")
            }
        }
    }

    /// The member that these random `bits` pick. Without an `index` every code is equally likely, and so is each of its lengths.
    pub(crate) fn draw(&self, index: Option<usize>, bits: u64) -> usize {
        let index = index.unwrap_or(bits as u32 as usize % self.count());
        let numbers = self.numbers_of(index);
        numbers.start + (bits >> 32) as usize % numbers.len()
    }

    /// A hash of every member, which tells whether two results share their codes.
    pub(crate) fn fingerprint(&self) -> String {
        if let Some(code) = self.as_code() {
            return code.fingerprint();
        }
        let values = self.members.iter().flat_map(|member| {
            // The shorter long packets of a range differ from the longest only in their offsets.
            let is_implied = member.code.is_long() && member.length() < self.longest_of(member.index).length();
            let described = if is_implied { 0 } else { usize::MAX };
            let offset = is_implied.then(|| member.code.offset_syndrome() as u64);
            let sent = member.sent.iter().flatten();
            let sent = sent.map(|bit| bit.position.map_or(0, |j| 2 * j as u64 + 2) + u64::from(bit.flipped));
            [member.index as u64].into_iter().chain(member.code.identity().take(described)).chain(offset).chain(sent)
        });
        let line = self.line().option().map(|_| self.line().options());
        super::hash(values.chain(line.iter().flat_map(|options| options.bytes().map(u64::from))))
    }
}
