// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/wire/stream.h"

#include "link/wire/fields.h"

namespace gr::hamnet70::link {
namespace {

constexpr uint8_t echo_flag = 0x01;
constexpr uint8_t ladder_flag = 0x02;
constexpr uint8_t short_bursts_flag = 0x04;
constexpr uint8_t backlog_flag = 0x08;
constexpr uint8_t voice_receipt_flag = 0x10;
constexpr uint8_t deaf_time_flag = 0x20;
constexpr uint8_t backoff_flag = 0x40;
constexpr uint8_t more_flags_flag = 0x80;
// In the second byte of flags.
constexpr uint8_t compact_calls_flag = 0x01;
constexpr uint8_t slot_flag = 0x02;
constexpr uint8_t chunk_flag = 0x04;
constexpr uint8_t slot_too_short_flag = 0x08;

constexpr uint8_t cut_short_flag = 0x80;
constexpr size_t symbols_per_step = 32;

/// Three bytes, of which the top bit is a flag.
void append_offset(Bytes& payload, uint32_t offset, bool flag)
{
    append_be(payload, offset % offset_modulus + (flag ? offset_modulus : 0), 3);
}

std::pair<uint32_t, bool> read_offset(ByteReader& reader)
{
    const auto field = static_cast<uint32_t>(reader.be(3));
    return { field % offset_modulus, field >= offset_modulus };
}

void append_receipt(Bytes& payload, const Receipt& receipt)
{
    const bool has_runs = !receipt.runs.empty() || receipt.cut_short;
    append_offset(payload, receipt.complete_to, has_runs);
    if (has_runs)
        append_be(payload, receipt.runs.size() | flag_if(receipt.cut_short, cut_short_flag), 1);
    for (const Receipt::Run& run : receipt.runs) {
        append_varint(payload, run.missing);
        append_varint(payload, run.present);
    }
}

Receipt read_receipt(ByteReader& reader)
{
    const auto [offset, has_runs] = read_offset(reader);
    const uint8_t count = has_runs ? reader.u8() : 0;
    Receipt receipt{ .complete_to = offset, .cut_short = (count & cut_short_flag) != 0 };
    receipt.runs.resize(count & ~cut_short_flag);
    for (Receipt::Run& run : receipt.runs)
        run = { read_varint(reader), read_varint(reader) };
    return receipt;
}

} // namespace

int64_t unwrap_offset(uint32_t offset, int64_t nearby)
{
    constexpr int64_t half = offset_modulus / 2;
    return nearby + ((offset - nearby + half) & (offset_modulus - 1)) - half;
}

Bytes serialise(const Chunk& chunk)
{
    Bytes payload{ data_protocol::chunk };
    payload.reserve(max_chunk_header_bytes + chunk.data.size());
    append_offset(payload, chunk.offset, chunk.lane == Lane::voice);
    append_varint(payload, chunk.continued);
    append(payload, chunk.data);
    return payload;
}

std::optional<Chunk> parse_chunk(ByteView payload)
{
    ByteReader reader(payload);
    const uint8_t protocol = reader.u8();
    const auto [offset, voice] = read_offset(reader);
    const Chunk chunk{ voice ? Lane::voice : Lane::ordinary, offset, read_varint(reader),
                       reader.rest() };
    const bool sound = protocol == data_protocol::chunk && !chunk.data.empty() &&
                       chunk.continued <= chunk.data.size();
    return sound ? std::optional(chunk) : std::nullopt;
}

Bytes serialise(const Over& over)
{
    const bool has_voice = over.receipts.voice != Receipt();
    const bool is_deaf = over.deaf_time > Duration();
    const auto more_flags = static_cast<uint8_t>(flag_if(over.compact_calls, compact_calls_flag) |
                                                 flag_if(over.slot.has_value(), slot_flag) |
                                                 flag_if(!over.chunk.empty(), chunk_flag) |
                                                 flag_if(over.slot_too_short, slot_too_short_flag));
    const auto flags = static_cast<uint8_t>(
        flag_if(over.echo.has_value(), echo_flag) | flag_if(over.ladder, ladder_flag) |
        flag_if(over.short_bursts, short_bursts_flag) | flag_if(over.backlog, backlog_flag) |
        flag_if(is_deaf, deaf_time_flag) | flag_if(has_voice, voice_receipt_flag) |
        flag_if(over.backoff_db.has_value(), backoff_flag) |
        flag_if(more_flags != 0, more_flags_flag));
    Bytes payload{ data_protocol::over, flags, over.turn, over.echo.value_or(0),
                   encode_esn0(over.esn0_db) };
    append_be(payload,
              std::min(over.unanswered, Over::max_unanswered) << 4 |
                  (std::min(over.copies, Over::max_copies) - 1) << 2 | (over.copies_wanted - 1),
              1);
    const size_t steps = (over.symbols_to_follow + symbols_per_step - 1) / symbols_per_step;
    append_be(payload, std::min<size_t>(steps, UINT8_MAX), 1);
    append_receipt(payload, over.receipts.ordinary);
    if (has_voice)
        append_receipt(payload, over.receipts.voice);
    if (is_deaf)
        payload.push_back(encode_deaf_time(over.deaf_time));
    if (over.backoff_db)
        payload.push_back(*over.backoff_db);
    if (more_flags != 0)
        payload.push_back(more_flags);
    if (over.slot) {
        append_be(payload,
                  std::min<size_t>(over.slot->delay_symbols / Slot::step_symbols, UINT16_MAX), 2);
        append_be(payload, over.slot->length_symbols / Slot::step_symbols, 1);
    }
    append(payload, over.chunk);
    return payload;
}

std::optional<Over> parse_over(ByteView payload)
{
    ByteReader reader(payload);
    if (reader.u8() != data_protocol::over)
        return std::nullopt;
    const auto has = [flags = reader.u8()](uint8_t flag) { return (flags & flag) != 0; };
    Over over{ .turn = reader.u8(),
               .echo = reader.u8(),
               .ladder = has(ladder_flag),
               .short_bursts = has(short_bursts_flag),
               .backlog = has(backlog_flag),
               .esn0_db = decode_esn0(reader.u8()) };
    if (!has(echo_flag))
        over.echo.reset();
    const unsigned counts = reader.u8();
    over.unanswered = counts >> 4;
    over.copies = (counts >> 2 & 3) + 1;
    over.copies_wanted = (counts & 3) + 1;
    over.symbols_to_follow = reader.u8() * symbols_per_step;
    over.receipts.ordinary = read_receipt(reader);
    if (has(voice_receipt_flag))
        over.receipts.voice = read_receipt(reader);
    if (has(deaf_time_flag))
        over.deaf_time = decode_deaf_time(reader.u8());
    if (has(backoff_flag))
        over.backoff_db = reader.u8();
    const uint8_t more_flags = has(more_flags_flag) ? reader.u8() : 0;
    over.compact_calls = (more_flags & compact_calls_flag) != 0;
    over.slot_too_short = (more_flags & slot_too_short_flag) != 0;
    if ((more_flags & slot_flag) != 0)
        over.slot = { reader.u16() * Slot::step_symbols, reader.u8() * Slot::step_symbols };
    if ((more_flags & chunk_flag) != 0)
        append(over.chunk, reader.rest());
    return reader.ok() ? std::optional(over) : std::nullopt;
}

std::optional<Over> over_in(const Frame& frame)
{
    return frame.type == FrameType::data ? parse_over(frame.payload) : std::nullopt;
}

bool carries_data(const Frame& frame)
{
    const auto over = over_in(frame);
    return over ? !over->chunk.empty() : frame.type == FrameType::data;
}

bool is_stream_frame(const Frame& frame)
{
    return frame.type == FrameType::data && !frame.payload.empty() &&
           (frame.payload[0] == data_protocol::chunk || frame.payload[0] == data_protocol::over);
}

} // namespace gr::hamnet70::link
