id: hamnet70_dmr_router
label: DMR Router
category: '[Hamnet70]/Network'
flags: [python]

parameters:
- id: config
  label: Config (HBlink4 JSON)
  dtype: file_open
  default: ''
- id: repeaters
  label: Known repeaters
  dtype: int_vector
  default: '[]'

inputs:
- domain: message
  id: in

outputs:
- domain: message
  id: out
  optional: true
- domain: message
  id: events
  optional: true

asserts:
- ${ all(0 <= id < 2 ** 32 for id in repeaters) }

templates:
  imports: from gnuradio import hamnet70
  make: hamnet70.dmr_router(config=${config}, repeaters=${repeaters})

documentation: |-
  Tracks the DMR stream on each slot of each repeater, and copies each frame to the repeaters that carry its talkgroup, or to the one where the called user was last heard.

  in: DMRD datagrams as PDUs of 53 or 55 bytes, from the HomeBrew Server or Client, from the MAC's connectionless_out, or from anywhere else. A repeater that has not logged in is taken on when it is first heard, if the config has a place for its id. PDUs whose protocol_id is not 0xF9 are passed over.

  out: a PDU for each target.
    repeater_id: the target, which the datagram holds too.
    protocol_id: 0xF9, for the MAC's connectionless_in.
    dst: the callsign that the target's own PDUs had as src, if any.
    connection_name: if the target is a HomeBrew Client.

  events: dictionaries whose event is stream_start, stream_end or hang_time_expired, with repeater_id and slot.

  Config: talkgroup lists and times. Without one, every repeater carries everything.
  Known repeaters: ids that get calls even before they have been heard.

  counters(): repeaters, users, streams, forwarded, and drops by cause.

file_format: 1
