// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "service/tap.h"
#include "web/radio/radio_facts.h"
#include "web/site/view.h"

#include <functional>
#include <gnuradio/hamnet70/mesh_node.h>

namespace gr::hamnet70::app::web {

struct MeshSnapshot {
    std::vector<mesh_station> stations;
    std::vector<mesh_route> routes;
    std::map<std::string, uint64_t> counters; ///< the radio's too
    std::vector<std::string> problems;
};

struct MeshSources {
    /// The tap's sources. A text of our own is a PDU with its `channel`.
    enum Source { frame, delivery, own_text };

    RadioFacts facts;
    std::string call;
    std::string public_key;
    std::string address;
    std::vector<std::string> channels;
    std::shared_ptr<Tap> tap;
    std::function<MeshSnapshot()> look; ///< called from the server's thread
};

/// The page of a mesh node.
std::shared_ptr<View> make_mesh_view(MeshSources sources);

} // namespace gr::hamnet70::app::web
