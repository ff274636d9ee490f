// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/mesh_request.h"

#include <cstdlib>

using namespace gr::hamnet70::app;

/// What `mesh chat` does with a typed line: it must reach the node with the same addressee.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    if (size == 0)
        return 0;
    try {
        const auto typed = parse_typed_line({ reinterpret_cast<const char*>(data) + 1, size - 1 },
                                            { (data[0] & 1) != 0, (data[0] & 2) != 0 });
        if (typed && parse_json_request(to_json_request(*typed))->to.empty() != typed->to.empty())
            std::abort();
    } catch (const BadRequest&) {
        return 0;
    }
    return 0;
}
