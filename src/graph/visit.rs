//! petgraph's `visit` traits for following the edges of an [`Adjacency`] forwards.

use std::ops::Range;

use bitvec::vec::BitVec;
use petgraph::visit;

use super::{Adjacency, Id, Link};

/// Implements the `visit` traits that need no edge references, for a type that holds an
/// [`Adjacency`]. The closure at the end leads from the type to its adjacency.
macro_rules! impl_node_traits {
    ([$($generics:tt)*] $graph:ty, $node:ty, $link:ty, $weight:ty, |$this:ident| $adjacency:expr) => {
        const _: () = {
            use std::{iter::Map, ops::Range, slice};

            use petgraph::visit;
            use $crate::graph::{Adjacency, Id, Link, Visited};

            impl<$($generics)*> visit::GraphBase for $graph {
                type NodeId = $node;
                type EdgeId = usize;
            }

            impl<$($generics)*> visit::Data for $graph {
                type NodeWeight = ();
                type EdgeWeight = $weight;
            }

            impl<$($generics)*> visit::GraphProp for $graph {
                type EdgeType = petgraph::Directed;
            }

            impl<$($generics)*> visit::NodeCount for $graph {
                fn node_count(&self) -> usize {
                    let $this = self;
                    Adjacency::node_count($adjacency)
                }
            }

            impl<$($generics)*> visit::EdgeCount for $graph {
                fn edge_count(&self) -> usize {
                    let $this = self;
                    Adjacency::edge_count($adjacency)
                }
            }

            impl<$($generics)*> visit::NodeIndexable for $graph {
                fn node_bound(&self) -> usize {
                    visit::NodeCount::node_count(self)
                }

                fn to_index(&self, node: $node) -> usize {
                    node.position()
                }

                fn from_index(&self, index: usize) -> $node {
                    assert!(index < self.node_bound(), "the graph has no node {index}");
                    Id::at(index)
                }
            }

            impl<$($generics)*> visit::NodeCompactIndexable for $graph {}

            impl<$($generics)*> visit::EdgeIndexable for $graph {
                fn edge_bound(&self) -> usize {
                    visit::EdgeCount::edge_count(self)
                }

                fn to_index(&self, edge: usize) -> usize {
                    edge
                }

                fn from_index(&self, index: usize) -> usize {
                    index
                }
            }

            impl<$($generics)*> visit::Visitable for $graph {
                type Map = Visited;

                fn visit_map(&self) -> Visited {
                    Visited::new(visit::NodeCount::node_count(self))
                }

                fn reset_map(&self, map: &mut Visited) {
                    map.reset(visit::NodeCount::node_count(self));
                }
            }

            impl<$($generics)*> visit::IntoNodeIdentifiers for &$graph {
                type NodeIdentifiers = Map<Range<usize>, fn(usize) -> $node>;

                fn node_identifiers(self) -> Self::NodeIdentifiers {
                    (0..visit::NodeCount::node_count(self)).map(Id::at)
                }
            }

            impl<$($generics)*> visit::IntoNodeReferences for &$graph {
                type NodeRef = ($node, ());
                type NodeReferences = Map<Range<usize>, fn(usize) -> ($node, ())>;

                fn node_references(self) -> Self::NodeReferences {
                    (0..visit::NodeCount::node_count(self)).map(|index| (Id::at(index), ()))
                }
            }

            impl<'a, $($generics)*> visit::IntoNeighbors for &'a $graph {
                type Neighbors = Map<slice::Iter<'a, $link>, fn(&$link) -> $node>;

                fn neighbors(self, node: $node) -> Self::Neighbors {
                    let $this = self;
                    Adjacency::row($adjacency, node).iter().map(Link::<$node>::target)
                }
            }
        };
    };
}

pub(crate) use impl_node_traits;

impl_node_traits!([N: Id, T: Link<N>] Adjacency<N, T>, N, T, T::Weight, |graph| graph);

/// The nodes that a traversal has visited, at one bit each.
#[derive(Clone, Debug, Default)]
pub struct Visited(BitVec);

impl Visited {
    pub(crate) fn new(node_count: usize) -> Self {
        Self(BitVec::repeat(false, node_count))
    }

    pub(crate) fn is_full(&self) -> bool {
        self.0.all()
    }

    pub(crate) fn reset(&mut self, node_count: usize) {
        self.0.clear();
        self.0.resize(node_count, false);
    }
}

impl<N: Id> visit::VisitMap<N> for Visited {
    #[inline]
    fn visit(&mut self, node: N) -> bool {
        // Indexing the words is much faster than `BitSlice::replace`, and searches live in this call.
        let (index, bits) = (node.position(), usize::BITS as usize);
        let (word, bit) = (
            &mut self.0.as_raw_mut_slice()[index / bits],
            1 << (index % bits),
        );
        let new = *word & bit == 0;
        *word |= bit;
        new
    }

    #[inline]
    fn is_visited(&self, node: &N) -> bool {
        self.0[node.position()]
    }

    fn unvisit(&mut self, node: N) -> bool {
        self.0.replace(node.position(), false)
    }
}

/// An edge with its source and its id, as petgraph refers to it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge<N, T> {
    pub(super) id: usize,
    pub(super) source: N,
    pub(super) link: T,
}

impl<N: Id, T: Link<N>> visit::EdgeRef for Edge<N, T> {
    type NodeId = N;
    type EdgeId = usize;
    type Weight = T::Weight;

    fn source(&self) -> N {
        self.source
    }

    fn target(&self) -> N {
        self.link.target()
    }

    fn weight(&self) -> &T::Weight {
        self.link.weight()
    }

    fn id(&self) -> usize {
        self.id
    }
}

/// An iterator over edges, in the order of their ids.
#[derive(Clone, Debug)]
pub(crate) struct Edges<'a, N, T> {
    graph: &'a Adjacency<N, T>,
    /// The source of the next edge is this node or a later one.
    source: N,
    ids: Range<usize>,
}

impl<N: Id, T: Copy> Iterator for Edges<'_, N, T> {
    type Item = Edge<N, T>;

    fn next(&mut self) -> Option<Edge<N, T>> {
        let id = self.ids.next()?;
        while self.graph.span(self.source).end <= id {
            self.source = N::at(self.source.position() + 1);
        }
        Some(Edge {
            id,
            source: self.source,
            link: self.graph.all_edges()[id],
        })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.ids.size_hint()
    }
}

impl<'a, N: Id, T: Link<N>> visit::IntoEdgeReferences for &'a Adjacency<N, T> {
    type EdgeRef = Edge<N, T>;
    type EdgeReferences = Edges<'a, N, T>;

    fn edge_references(self) -> Edges<'a, N, T> {
        Edges {
            graph: self,
            source: N::at(0),
            ids: 0..self.edge_count(),
        }
    }
}

impl<'a, N: Id, T: Link<N>> visit::IntoEdges for &'a Adjacency<N, T> {
    type Edges = Edges<'a, N, T>;

    fn edges(self, source: N) -> Edges<'a, N, T> {
        Edges {
            graph: self,
            source,
            ids: self.span(source),
        }
    }
}
