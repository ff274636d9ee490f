// SPDX-License-Identifier: GPL-3.0-or-later
// What `decode` and `monitor` make of any frames: lines that stay text, and JSON that stays JSON.
#include "common/text.h"
#include "frames/frame_printer.h"
#include "phy/format/crc.h"

#include <cstdlib>
#include <nlohmann/json.hpp>

using namespace gr::hamnet70;

namespace {

void check_text(std::string_view lines)
{
    for (size_t end = 0; (end = lines.find('\n')) != lines.npos; lines.remove_prefix(end + 1))
        if (printable(lines.substr(0, end)) != lines.substr(0, end))
            std::abort();
}

void check_json(std::string_view line)
{
    if (!nlohmann::json::accept(line))
        std::abort();
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    app::FrameReader reader;
    app::FramePrinter text({}, check_text);
    app::FramePrinter json({ .json = true }, check_json);
    for (ByteReader input({ data, size }); !input.empty();) {
        const ByteView body = input.take(input.u8());
        Bytes frame(body.begin(), body.end());
        phy::append_crc(frame);
        const app::FrameReading heard = reader.read(frame, {});
        text.print(heard);
        json.print(heard);
    }
    text.print_totals(1, 0, 0);
    return 0;
}
