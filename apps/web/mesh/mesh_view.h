// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "web/radio/radio_facts.h"
#include "web/site/view.h"

#include <functional>
#include <gnuradio/hamnet70/mesh_node.h>

namespace gr::hamnet70::app::web {

struct MeshSources {
    RadioFacts facts;
    std::string call;
    mesh_node::sptr node;
    gr::basic_block_sptr receiver;
    /// Called from the server's thread.
    std::function<std::map<std::string, uint64_t>()> radio_counters;
};

/// The page of a mesh node. Adds a block to the flowgraph, which has not started yet.
std::shared_ptr<View> make_mesh_view(gr::top_block& graph, MeshSources sources);

} // namespace gr::hamnet70::app::web
