//! The types of the columns, as Arrow states them.
//!
//! Parquet has no lists of a fixed length, no enumerations and no descriptions. Readers restore them
//! from a message of Arrow's interprocess format in the file's metadata. The message is made of
//! FlatBuffers tables, whose fields `Message.fbs` and `Schema.fbs` of that format define.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use flatbuffers::{
    FlatBufferBuilder, ForwardsUOffset, TableFinishedWIPOffset, Vector, WIPOffset,
    field_index_to_field_offset as slot,
};
use hdmf_build::Result;
use parquet::file::metadata::KeyValue;

use super::leaf::LeafType;
use crate::columnar::{DESCRIPTION, ITEM, to_i32};
use crate::series::Series;

const KEY: &str = "ARROW:schema";
/// A message starts with this, and then its length.
const CONTINUATION: [u8; 4] = [0xFF; 4];
const METADATA_VERSION_5: i16 = 4;
const SCHEMA_HEADER: u8 = 1;

/// The members of the union `Type` that we use.
#[derive(Clone, Copy)]
enum TypeTag {
    Int = 2,
    FloatingPoint = 3,
    Utf8 = 5,
    Bool = 6,
    List = 12,
    Struct = 13,
    FixedSizeList = 16,
}

#[derive(Clone, Copy)]
enum Precision {
    Half = 0,
    Single = 1,
    Double = 2,
}

type Table = WIPOffset<TableFinishedWIPOffset>;
type Tables = WIPOffset<Vector<'static, ForwardsUOffset<TableFinishedWIPOffset>>>;

/// The parts of a field that follow from its cells.
struct FieldType {
    tag: TypeTag,
    settings: Table,
    children: Vec<Table>,
    dictionary: Option<Table>,
}

impl FieldType {
    fn new(tag: TypeTag, settings: Table) -> Self {
        Self { tag, settings, children: Vec::new(), dictionary: None }
    }

    fn with_children(self, children: Vec<Table>) -> Self {
        Self { children, ..self }
    }
}

/// A schema that is built one column at a time.
#[derive(Default)]
pub(super) struct ArrowSchema {
    buffer: FlatBufferBuilder<'static>,
    columns: Vec<Table>,
    /// Each dictionary needs an id of its own.
    dictionary_count: i64,
}

impl ArrowSchema {
    pub(super) fn add_column(
        &mut self,
        name: &str,
        series: &Series,
        description: Option<&str>,
    ) -> Result<()> {
        let column = self.field(name, series, description)?;
        self.columns.push(column);
        Ok(())
    }

    /// The entry for the file's metadata, given the description of the table.
    pub(super) fn finish(mut self, description: Option<&str>) -> KeyValue {
        let columns = self.buffer.create_vector(&self.columns);
        let metadata = self.metadata(description);
        let schema = self.table(|schema| {
            schema.push_slot_always(slot(1), columns);
            schema.push_slot_always(slot(2), metadata);
        });
        let message = self.table(|message| {
            message.push_slot_always(slot(0), METADATA_VERSION_5);
            message.push_slot_always(slot(1), SCHEMA_HEADER);
            message.push_slot_always(slot(2), schema);
        });
        self.buffer.finish(message, None);
        let message = self.buffer.finished_data();
        let length = (message.len() as u32).to_le_bytes();
        KeyValue::new(KEY.to_owned(), STANDARD.encode([&CONTINUATION, &length, message].concat()))
    }

    fn field(&mut self, name: &str, series: &Series, description: Option<&str>) -> Result<Table> {
        let field_type = self.field_type(series)?;
        let name = self.buffer.create_string(name);
        let children = self.buffer.create_vector(&field_type.children);
        let metadata = self.metadata(description);
        let is_nullable = true;
        Ok(self.table(|field| {
            field.push_slot_always(slot(0), name);
            field.push_slot_always(slot(1), is_nullable);
            field.push_slot_always(slot(2), field_type.tag as u8);
            field.push_slot_always(slot(3), field_type.settings);
            if let Some(dictionary) = field_type.dictionary {
                field.push_slot_always(slot(4), dictionary);
            }
            field.push_slot_always(slot(5), children);
            field.push_slot_always(slot(6), metadata);
        }))
    }

    fn field_type(&mut self, series: &Series) -> Result<FieldType> {
        Ok(match series {
            Series::Plain(values) => self.leaf_type(LeafType::of(values)),
            Series::Null { blank, .. } => self.field_type(blank)?,
            Series::Dictionary { elements, .. } => {
                let mut field_type = self.field_type(elements)?;
                if elements.can_be_dictionary() {
                    field_type.dictionary = Some(self.dictionary());
                }
                field_type
            }
            Series::List { items, .. } => {
                let item = self.field(ITEM, items, None)?;
                self.without_settings(TypeTag::List).with_children(vec![item])
            }
            Series::Fixed { width, items } => {
                let item = self.field(ITEM, items, None)?;
                let width = to_i32(*width)?;
                let settings = self.table(|list| list.push_slot_always(slot(0), width));
                FieldType::new(TypeTag::FixedSizeList, settings).with_children(vec![item])
            }
            Series::Struct(parts) => {
                let fields = parts.iter().map(|(name, part)| self.field(name, part, None));
                let fields = fields.collect::<Result<_>>()?;
                self.without_settings(TypeTag::Struct).with_children(fields)
            }
        })
    }

    fn leaf_type(&mut self, leaf_type: LeafType) -> FieldType {
        match leaf_type {
            LeafType::Bool => self.without_settings(TypeTag::Bool),
            LeafType::Integer { bits, is_signed } => self.integer(bits, is_signed),
            LeafType::Float16 => self.float(Precision::Half),
            LeafType::Float32 => self.float(Precision::Single),
            LeafType::Float64 => self.float(Precision::Double),
            LeafType::Text => self.without_settings(TypeTag::Utf8),
        }
    }

    fn without_settings(&mut self, tag: TypeTag) -> FieldType {
        FieldType::new(tag, self.table(|_| {}))
    }

    fn integer(&mut self, bits: i8, is_signed: bool) -> FieldType {
        let settings = self.table(|integer| {
            integer.push_slot_always(slot(0), i32::from(bits));
            integer.push_slot_always(slot(1), is_signed);
        });
        FieldType::new(TypeTag::Int, settings)
    }

    fn float(&mut self, precision: Precision) -> FieldType {
        let settings = self.table(|float| float.push_slot_always(slot(0), precision as i16));
        FieldType::new(TypeTag::FloatingPoint, settings)
    }

    fn dictionary(&mut self) -> Table {
        let id = self.dictionary_count;
        self.dictionary_count += 1;
        let code_type = self.integer(32, true).settings;
        self.table(|dictionary| {
            dictionary.push_slot_always(slot(0), id);
            dictionary.push_slot_always(slot(1), code_type);
        })
    }

    fn metadata(&mut self, description: Option<&str>) -> Tables {
        let mut pairs = Vec::new();
        if let Some(description) = description {
            let key = self.buffer.create_string(DESCRIPTION);
            let value = self.buffer.create_string(description);
            pairs.push(self.table(|pair| {
                pair.push_slot_always(slot(0), key);
                pair.push_slot_always(slot(1), value);
            }));
        }
        self.buffer.create_vector(&pairs)
    }

    fn table(&mut self, fill: impl FnOnce(&mut FlatBufferBuilder<'static>)) -> Table {
        let start = self.buffer.start_table();
        fill(&mut self.buffer);
        self.buffer.end_table(start)
    }
}
