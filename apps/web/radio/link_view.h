// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "web/radio/radio_facts.h"
#include "web/site/view.h"

#include <functional>
#include <gnuradio/hamnet70/mac.h>
#include <gnuradio/hamnet70/receiver.h>

namespace gr::hamnet70::app::web {

struct LinkSources {
    RadioFacts facts;
    hamnet70::receiver::sptr receiver;
    hamnet70::mac::sptr mac; ///< none for a monitor
    /// What `status --json` prints. For a monitor, an object with `role` and `counters` at least.
    /// It is called from the server's thread.
    std::function<std::string()> status_json;
};

/// The page of a station or a monitor. Adds a block to the flowgraph, which has not started yet.
std::shared_ptr<View> make_link_view(gr::top_block& graph, LinkSources sources);

} // namespace gr::hamnet70::app::web
