//! The names in a group, however it stores them.

use hdf5_reader::io::Cursor;
use hdf5_reader::messages::link_info;
use hdmf_build::backend::unescape;
use hdmf_build::{Error, Result};

use super::dense::Dense;
use super::failure::{damaged, unparsed};
use super::header::{Header, MessageKind};
use super::image::Image;
use super::symbol_table::SymbolTable;
use super::target::{NamedTarget, Target};

const PART: &str = "the list of the group's members";

/// A group's names, either all in memory or still in the file's index.
pub(crate) struct Links(Storage);

enum Storage {
    /// Sorted by name.
    Listed(Vec<NamedTarget>),
    SymbolTable(SymbolTable),
    Dense(Dense),
}

impl Links {
    pub(crate) fn of(image: &Image, header: &Header) -> Result<Self> {
        let Some(info) = header.first(MessageKind::LINK_INFO) else {
            let table = header.first(MessageKind::SYMBOL_TABLE);
            let table = table.ok_or_else(|| Error::not_found("this is not a group"))?;
            return Ok(Self(Storage::SymbolTable(SymbolTable::read(image, table.bytes)?)));
        };
        let widths = image.widths;
        let mut cursor = Cursor::new(info.bytes);
        let info = link_info::parse(&mut cursor, widths.address, widths.length, info.bytes.len())
            .map_err(unparsed(PART))?;
        match Dense::of_links(image, info.fractal_heap_address, info.btree_name_index_address) {
            Some(dense) => Ok(Self(Storage::Dense(dense))),
            None => {
                let messages = header.all(MessageKind::LINK);
                let members = messages.map(|message| NamedTarget::parse(image, message.bytes));
                Self::sorted(members.collect::<Result<_>>()?)
            }
        }
    }

    fn sorted(mut members: Vec<NamedTarget>) -> Result<Self> {
        members.sort_by(|a, b| a.name.cmp(&b.name));
        if members.windows(2).any(|pair| pair[0].name == pair[1].name) {
            return Err(damaged(PART, "a name is in it twice"));
        }
        Ok(Self(Storage::Listed(members)))
    }

    /// The members by name, if they are all in memory.
    pub(crate) fn members(&self) -> Option<&[NamedTarget]> {
        match &self.0 {
            Storage::Listed(members) => Some(members),
            _ => None,
        }
    }

    /// The same names, all in memory.
    pub(crate) fn listed(&self, image: &Image) -> Result<Self> {
        let mut members = Vec::new();
        match &self.0 {
            Storage::Listed(listed) => members.clone_from(listed),
            Storage::SymbolTable(table) => members = table.list(image)?,
            Storage::Dense(dense) => dense.visit_all(image, &mut |message| {
                members.push(NamedTarget::parse(image, message)?);
                Ok(())
            })?,
        }
        Self::sorted(members)
    }

    /// Looks one name up, without listing the others.
    pub(crate) fn find(&self, image: &Image, name: &str) -> Result<Option<Target>> {
        match &self.0 {
            Storage::Listed(members) => {
                let nth = members.binary_search_by(|member| member.name.as_str().cmp(name));
                Ok(nth.ok().map(|nth| members[nth].target.clone()))
            }
            Storage::SymbolTable(table) => table.find(image, &unescape(name)),
            Storage::Dense(dense) => {
                let mut found = None;
                dense.visit_candidates(image, &unescape(name), &mut |message| {
                    let member = NamedTarget::parse(image, message)?;
                    if member.name == name {
                        found = Some(member.target);
                    }
                    Ok(())
                })?;
                Ok(found)
            }
        }
    }

    /// About the memory that it takes.
    pub(crate) fn weight(&self) -> usize {
        match &self.0 {
            Storage::Listed(members) => {
                members.iter().map(|member| size_of::<NamedTarget>() + member.name.len()).sum()
            }
            Storage::SymbolTable(table) => table.weight(),
            Storage::Dense(_) => 0,
        }
    }
}
