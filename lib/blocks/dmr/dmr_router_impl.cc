// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/dmr_router.h>

#include "blocks/common/counters.h"
#include "blocks/common/deadline_timer.h"
#include "blocks/common/streams.h"
#include "blocks/dmr/dmr_messages.h"
#include "common/require.h"
#include "common/text.h"
#include "dmr/routing/heard_repeaters.h"
#include "io/net/homebrew_sockets.h"

namespace gr::hamnet70 {
namespace {

class dmr_router_impl : public dmr_router
{
public:
    dmr_router_impl(const dmr::Config& config, const std::vector<uint32_t>& repeaters)
        : gr::block("dmr_router", no_streams(), no_streams()),
          d_router(config.timing,
                   log_to(*d_logger, config.logging.console_level),
                   [this](const dmr::StreamEvent& happened) {
                       if (const auto event = dmr::Event::of(happened))
                           publish(*event);
                   }),
          d_heard(d_router, config.access)
    {
        for (const dmr::RepeaterId id : repeaters)
            require(d_heard.add(id), fmt::format("repeaters: the config has no place for {}", id));
        message_port_register_in(pmt::mp("in"));
        message_port_register_out(d_out);
        message_port_register_out(d_events);
        set_msg_handler(pmt::mp("in"), [this](const pmt::pmt_t& message) { handle(message); });
    }

    bool start() override
    {
        d_timer.start();
        return true;
    }

    bool stop() override
    {
        d_timer.stop();
        return true;
    }

    Counters::Values counters() const override
    {
        const std::lock_guard lock(d_mutex);
        auto values = d_counters.values();
        values.merge(d_router.counters());
        return values;
    }

private:
    void handle(const pmt::pmt_t& message)
    {
        const std::lock_guard lock(d_mutex);
        const auto pdu = parse_pdu(message);
        if (pdu && is_of_another_protocol(pdu->meta))
            d_counters.add("other_protocol");
        else if (!pdu || !(pdu->meta.has("event") ? update_repeater(pdu->meta) : route(*pdu)))
            d_counters.drop(
                "malformed", *d_logger,
                wrong_type(message, "a PDU with a DMRD datagram or a repeater's event"));
        d_timer.set(d_router.next_deadline());
    }

    bool route(const Pdu& pdu)
    {
        const Time now = Clock::now();
        const auto frame = dmr::Frame::parse(pdu.data);
        if (!frame)
            return take_announcement(pdu, now);
        d_heard.expire(now);
        // A master's frames may name the repeater where the call began.
        const bool is_from_link = pdu.meta.has(link_key);
        if (!is_from_link)
            d_heard.hear(frame->repeater_id(), pdu.meta.text("src").value_or(""), now);
        const dmr::PeerId from = is_from_link ? link_peer(pdu.meta) : frame->repeater_id();
        for (const dmr::Delivery& delivery : d_router.route(from, *frame, now))
            send(delivery);
        return true;
    }

    bool take_announcement(const Pdu& pdu, Time now)
    {
        const auto announcement = dmr::Announcement::parse(pdu.data);
        if (announcement && !d_heard.hear(*announcement, pdu.meta.text("src").value_or(""), now))
            d_counters.drop(
                "refused_announcements", *d_logger,
                fmt::format(
                    "the announcement of repeater {}, for which the router's config has no place",
                    announcement->id));
        return announcement.has_value();
    }

    void send(dmr::Delivery delivery)
    {
        const dmr::LinkName* to_link = d_router.link_of(delivery.to);
        const auto target =
            to_link != nullptr ? to_link->id : static_cast<dmr::RepeaterId>(delivery.to);
        delivery.frame.set_repeater_id(target);
        Metadata meta =
            Metadata().set_integer("repeater_id", target).set_integer("protocol_id", dmr_protocol);
        if (to_link != nullptr)
            meta.set_text(link_key, to_link->name);
        else if (const std::string callsign = d_heard.return_address(target); !callsign.empty())
            meta.set_text("dst", callsign);
        message_port_pub(d_out, make_pdu(meta, delivery.frame.bytes()));
    }

    /// By its name, since two links may have one radio_id.
    static dmr::PeerId link_peer(const Metadata& meta)
    {
        return std::hash<std::string>()(meta.text(link_key).value_or("")) | dmr::first_link;
    }

    bool update_repeater(const Metadata& meta)
    {
        const int64_t number = meta.integer("repeater_id").value_or(-1);
        const auto id = static_cast<dmr::RepeaterId>(number);
        const bool leaves = meta.text("event") == "logout";
        const auto policy = meta.text("event") == "policy" ? parse_policy(meta) : std::nullopt;
        if (id != number || (!leaves && !policy))
            return false;
        std::optional<dmr::LinkName> name;
        if (meta.has(link_key))
            name = { dmr::LinkKind::outbound, printable(meta.text(link_key).value_or("")), id };
        else
            d_heard.forget(id);
        const dmr::PeerId peer = name ? link_peer(meta) : id;
        if (leaves)
            d_router.remove_peer(peer, Clock::now());
        else if (!d_router.set_peer(peer, *policy, name))
            d_counters.drop("table_full", *d_logger, "a repeater, as the table is full");
        return true;
    }

    void publish(const dmr::Event& event)
    {
        Metadata meta = Metadata().set_text("event", event.name);
        for (const auto& [key, value] : event.fields)
            meta.set(key, std::visit(ToPmt(), value));
        message_port_pub(d_events, meta.dict());
    }

    struct ToPmt {
        pmt::pmt_t operator()(bool flag) const { return pmt::from_bool(flag); }
        pmt::pmt_t operator()(int64_t number) const { return make_integer(number); }
        pmt::pmt_t operator()(double number) const { return pmt::from_double(number); }
        pmt::pmt_t operator()(const std::string& word) const { return pmt::intern(word); }
        // Not a symbol, because PMT never frees those and each stream has new bytes.
        pmt::pmt_t operator()(const Bytes& bytes) const
        {
            return pmt::init_u8vector(bytes.size(), bytes);
        }
    };

    void on_deadline()
    {
        const std::lock_guard lock(d_mutex);
        d_router.advance(Clock::now());
        d_timer.set(d_router.next_deadline());
    }

    const pmt::pmt_t d_out = pmt::mp("out");
    const pmt::pmt_t d_events = pmt::mp("events");
    mutable std::mutex d_mutex;
    dmr::Router d_router;
    dmr::HeardRepeaters d_heard;
    Counters d_counters{ "malformed", "other_protocol", "table_full", "refused_announcements" };
    DeadlineTimer d_timer{ [this] { on_deadline(); } };
};

} // namespace

dmr_router::sptr dmr_router::make(const std::string& config, const std::vector<uint32_t>& repeaters)
{
    const dmr::Config open_to_all{ .access = { .fallback = dmr::Rule() } };
    return gnuradio::make_block_sptr<dmr_router_impl>(
        config.empty() ? open_to_all : io::load_dmr_config(config), repeaters);
}

} // namespace gr::hamnet70
