//! Drawings with their captions, and a section of them.

use hdmf_build::Result;
use hdmf_container::Container;

use crate::html::{self, counted, escape};
use crate::inventory::Inventory;
use crate::item::Role;

/// The most figures of one kind.
pub(crate) const MOST_FIGURES: usize = 400;

/// A drawing, and a line about which part of the data it shows.
pub(crate) struct Figure {
    pub(crate) drawing: String,
    pub(crate) caption: String,
}

impl Figure {
    /// The figure of an object that has nothing to draw.
    pub(crate) fn in_words(caption: impl Into<String>) -> Self {
        Self { drawing: String::new(), caption: caption.into() }
    }
}

/// The figures of the objects with this role. Those that have a drawing come first.
pub(crate) fn render(
    inventory: &Inventory,
    role: Role,
    draw: fn(&Container) -> Result<Figure>,
) -> String {
    let items: Vec<_> = inventory.with_role(role).collect();
    if items.is_empty() {
        return String::new();
    }
    let mut drawn = String::new();
    let mut undrawn = String::new();
    for (item, container) in items.iter().take(MOST_FIGURES) {
        let figure = draw(container);
        let content = match &figure {
            Ok(Figure { drawing, caption }) => format!("{drawing}<p>{}</p>", escape(caption)),
            Err(error) => html::problem(error),
        };
        let has_drawing = figure.is_ok_and(|figure| !figure.drawing.is_empty());
        let list = if has_drawing { &mut drawn } else { &mut undrawn };
        *list +=
            &format!("<figure><figcaption>{}</figcaption>{content}</figure>\n", item.heading());
    }
    let mut html = format!("<div class=\"figures\">{drawn}{undrawn}</div>");
    if items.len() > MOST_FIGURES {
        let more = counted((items.len() - MOST_FIGURES) as u64, "more object");
        html += &html::note(&format!("Not drawn: {more}, listed under Contents."));
    }
    html
}
