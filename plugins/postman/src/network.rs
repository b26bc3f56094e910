//! The lines as a graph, and a cycle over them as a matching of ports.
//!
//! A cycle is the lines plus rapids that make every node's degree even and join all islands. Of three rapids at a
//! node, two can always be merged into one that passes it by. So some shortest cycle has one rapid at each odd node,
//! and two or none at each even one. An odd node therefore gets one *port* and an even node two, which are matched
//! to each other when it needs no rapid.

use std::collections::HashMap;

use offcut_plugin::Way;
use offcut_plugin::geometry::Point;

use crate::sets::Sets;

/// A place where a rapid may end.
#[derive(Clone, Copy)]
pub struct Port {
    pub point: Point,
    pub node: usize,
    /// The connected set of lines that it is on.
    pub island: usize,
    /// The other port of an even node.
    pub twin: Option<usize>,
}

/// Node 0 and port 0 are at the origin.
pub struct Network {
    pub nodes: Vec<Point>,
    /// The two nodes of each line.
    pub lines: Vec<[usize; 2]>,
    pub ports: Vec<Port>,
    /// The first port of each node.
    pub first_ports: Vec<usize>,
    pub islands: usize,
}

impl Network {
    /// Lines meet where their ends are exactly equal.
    pub fn new(origin: Point, ways: impl Iterator<Item = Way>) -> Self {
        let (mut nodes, mut known) = (Vec::new(), HashMap::new());
        let mut node = |point: Point| {
            // Adding zero makes -0 and 0 the same.
            *known.entry([point.x, point.y].map(|value| (value + 0.0).to_bits())).or_insert_with(|| {
                nodes.push(point);
                nodes.len() - 1
            })
        };
        node(origin);
        let lines: Vec<[usize; 2]> = ways.map(|way| [way.entry, way.exit].map(&mut node)).collect();
        let (mut sets, mut odd) = (Sets::new(nodes.len()), vec![false; nodes.len()]);
        for &[from, to] in &lines {
            sets.join(from, to);
            odd[from] ^= true;
            odd[to] ^= true;
        }
        let mut islands = vec![0; nodes.len()];
        for (island, group) in sets.groups().into_iter().enumerate() {
            group.into_iter().for_each(|node| islands[node] = island);
        }
        let (mut ports, mut first_ports) = (Vec::new(), Vec::new());
        for (node, &point) in nodes.iter().enumerate() {
            let port = |twin| Port { point, node, island: islands[node], twin };
            first_ports.push(ports.len());
            if odd[node] {
                ports.push(port(None));
            } else {
                ports.extend([port(Some(ports.len() + 1)), port(Some(ports.len()))]);
            }
        }
        Self { nodes, lines, ports, first_ports, islands: sets.count }
    }

    /// The first port of `node`.
    pub fn port_at(&self, node: usize) -> &Port {
        &self.ports[self.first_ports[node]]
    }

    /// The distance between two ports.
    pub fn distance(&self, one: usize, other: usize) -> f64 {
        self.ports[one].point.distance(self.ports[other].point)
    }

    /// The matching that uses no even node, and leaves each odd one matched to itself.
    pub fn idle(&self) -> Vec<usize> {
        self.ports.iter().enumerate().map(|(index, port)| port.twin.unwrap_or(index)).collect()
    }

    /// The pairs of ports that `mates` joins by rapids, each once.
    pub fn rapids(&self, mates: &[usize]) -> impl Iterator<Item = (usize, usize)> {
        let pairs = mates.iter().copied().enumerate();
        pairs.filter(|&(port, mate)| port < mate && self.ports[port].twin != Some(mate))
    }

    /// The length of all rapids.
    pub fn travel(&self, mates: &[usize]) -> f64 {
        self.rapids(mates).map(|(port, mate)| self.distance(port, mate)).sum()
    }

    /// The islands, as the rapids join them into closed tours.
    pub fn tours(&self, mates: &[usize]) -> Sets {
        let mut tours = Sets::new(self.islands);
        for (port, mate) in self.rapids(mates) {
            tours.join(self.ports[port].island, self.ports[mate].island);
        }
        tours
    }
}

/// Matches two ports to each other.
pub fn pair(mates: &mut [usize], one: usize, other: usize) {
    (mates[one], mates[other]) = (other, one);
}
