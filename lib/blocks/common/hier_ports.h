// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hier_block2.h>

namespace gr::hamnet70 {

/// A hierarchical block keeps both ends of its message connections. Given self(), it would own
/// itself, and never be destroyed.
inline gr::basic_block_sptr unowned(gr::hier_block2& block)
{
    return { gr::basic_block_sptr(), &block };
}

/// Makes a part's message input one of the whole block's.
inline void expose_input(gr::hier_block2& block, const gr::basic_block_sptr& part, const char* port)
{
    block.message_port_register_hier_in(pmt::mp(port));
    block.msg_connect(unowned(block), port, part, port);
}

/// Makes a part's message output one of the whole block's, under the name `as`.
inline void expose_output(gr::hier_block2& block,
                          const gr::basic_block_sptr& part,
                          const char* port,
                          const char* as)
{
    block.message_port_register_hier_out(pmt::mp(as));
    block.msg_connect(part, port, unowned(block), as);
}

} // namespace gr::hamnet70
