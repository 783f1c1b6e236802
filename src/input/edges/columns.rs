//! The names that databases and data frames give to the columns of a tree.

use crate::input::error::{Error, Result};
use crate::input::table::{Cells, Columns, Wanted, loose};

/// In each list, an earlier name is preferred. Names are compared without case, spaces and marks.
const IDS: [&str; 8] = ["id", "childid", "nodeid", "child", "node", "target", "code", "key"];
const PARENTS: [&str; 3] = ["parent", "parentid", "ppid"];
/// These come after all names with "parent" in them.
const OTHER_PARENTS: [&str; 7] =
    ["pid", "managerid", "manager", "mgr", "reportsto", "bossid", "source"];
const LABELS: [&str; 4] = ["label", "name", "title", "text"];

/// Where the cells of a row are, from 0.
#[derive(Clone, Copy)]
pub struct Places {
    pub id: usize,
    pub parent: usize,
    /// The same as `id` if no column has labels.
    pub label: usize,
    pub width: usize,
    /// Whether a row is a link to a child, so that a root has none.
    pub has_links: bool,
}

impl Places {
    pub const WITHOUT_HEADER: Self =
        Self { id: 0, parent: 1, label: 2, width: 3, has_links: false };

    pub fn of(line: u64, header: &Cells) -> Result<Self> {
        let names: Vec<_> = header.iter().map(|cell| squeeze(&loose(cell))).collect();
        let best = |rank: &dyn Fn(&str) -> Option<usize>, taken: &[usize]| {
            let free = (0..names.len()).filter(|at| !taken.contains(at));
            free.filter_map(|at| Some((rank(&names[at])?, at))).min().map(|(_, at)| at)
        };
        let places = best(&parent_rank, &[]).and_then(|parent| {
            // The ID of `parent_tax_id` is `tax_id`.
            let stem = names[parent].replace("parent", "");
            let rank = |name: &str| {
                if !stem.is_empty() && name == stem { Some(0) } else { Some(id_rank(name)? + 1) }
            };
            let id = best(&rank, &[parent])?;
            let others: Vec<_> = (0..names.len())
                .filter(|&at| at != id && at != parent && !names[at].is_empty())
                .collect();
            let label = best(&label_rank, &[id, parent]).or(match others[..] {
                [] => Some(id),
                [only] if !["weight", "count"].contains(&&*names[only]) => Some(only),
                _ => (!names[id].ends_with("id")).then_some(id),
            })?;
            let has_links =
                label == id && (names[id].starts_with("child") || names[id] == "target");
            Some(Self { id, parent, label, width: header.filled_len(), has_links })
        });
        let message = "it is not clear which columns make the tree; name them id, parent and label";
        places.ok_or_else(|| Error::malformed(line, message))
    }

    pub fn iter(self) -> impl Iterator<Item = usize> {
        [self.id, self.parent, self.label].into_iter()
    }
}

/// The columns by which a header is known.
pub fn named() -> Columns {
    Columns {
        key: Wanted::Like(|name| id_rank(&squeeze(name)).is_some()),
        weight: None,
        others: vec![Wanted::Like(|name| parent_rank(&squeeze(name)).is_some())],
    }
}

pub fn numbered() -> Columns {
    Columns { key: Wanted::Number(Places::WITHOUT_HEADER.width), weight: None, others: Vec::new() }
}

fn squeeze(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).collect()
}

fn rank(names: &[&str], name: &str, is_alike: bool) -> Option<usize> {
    names.iter().position(|known| *known == name).or(is_alike.then_some(names.len()))
}

fn parent_rank(name: &str) -> Option<usize> {
    let is_alike =
        name.starts_with("parent") || name.ends_with("parent") || name.ends_with("parentid");
    let other = || Some(PARENTS.len() + 1 + rank(&OTHER_PARENTS, name, false)?);
    // `parent_code` comes before `parent_name`.
    Some(
        2 * rank(&PARENTS, name, is_alike).or_else(other)?
            + usize::from(label_rank(name).is_some()),
    )
}

fn id_rank(name: &str) -> Option<usize> {
    let is_alike = (name.ends_with("id") || name.ends_with("code")) && parent_rank(name).is_none();
    rank(&IDS, name, is_alike).or(matches!(name, "name" | "pid").then_some(IDS.len() + 1))
}

fn label_rank(name: &str) -> Option<usize> {
    rank(&LABELS, name, LABELS.iter().any(|label| name.ends_with(label)))
}
