id: hamnet70_transmitter
label: Hamnet70 Transmitter
category: '[Hamnet70]/Modem'
flags: [python]

parameters:
- id: sample_rate
  label: Sample rate (Hz)
  dtype: real
  default: '400e3'
- id: symbol_rate
  label: Symbol rate (Hz)
  dtype: real
  default: '100e3'
- id: offset
  label: Offset (Hz)
  dtype: real
  default: '0'
  hide: ${ 'none' if offset else 'part' }
- id: modcod
  label: Default MODCOD
  dtype: enum
  default: auto
  options: [auto, qpsk, 16qam, qpsk-1/4, qpsk-3/10, qpsk-3/8, qpsk-4/9, qpsk-1/2, qpsk-3/5,
    qpsk-2/3, qpsk-3/4, 16qam-4/9, 16qam-1/2, 16qam-4/7, 16qam-2/3, 16qam-3/4, 16qam-5/6, 64qam-3/5,
    64qam-2/3, 64qam-3/4, 64qam-5/6, 256qam-2/3, 256qam-5/7, 256qam-7/9, 256qam-5/6, 256qam-7/8]
  option_labels: [QPSK if it fits, QPSK, 16-QAM, QPSK 1/4 LDPC, QPSK 3/10 LDPC, QPSK 3/8 LDPC,
    QPSK 4/9 LDPC, QPSK 1/2 LDPC, QPSK 3/5 LDPC, QPSK 2/3 LDPC, QPSK 3/4 LDPC, 16-QAM 4/9 LDPC,
    16-QAM 1/2 LDPC, 16-QAM 4/7 LDPC, 16-QAM 2/3 LDPC, 16-QAM 3/4 LDPC, 16-QAM 5/6 LDPC,
    64-QAM 3/5 LDPC, 64-QAM 2/3 LDPC, 64-QAM 3/4 LDPC, 64-QAM 5/6 LDPC, 256-QAM 2/3 LDPC,
    256-QAM 5/7 LDPC, 256-QAM 7/9 LDPC, 256-QAM 5/6 LDPC, 256-QAM 7/8 LDPC]
- id: append_crc
  label: Append CRC
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: amplitude
  label: Amplitude (RMS)
  category: Burst
  dtype: real
  default: '0.38'
  hide: part
- id: ramp_up
  label: Ramp-up (symbols)
  category: Burst
  dtype: int
  default: '32'
  hide: part
- id: idle
  label: Idle (symbols)
  category: Burst
  dtype: int
  default: '0'
  hide: part
- id: ramp_down
  label: Ramp-down (symbols)
  category: Burst
  dtype: int
  default: '16'
  hide: part
- id: length_tag
  label: Length tag
  category: Burst
  dtype: string
  default: 'packet_len'
  hide: part

inputs:
- domain: message
  id: in

outputs:
- domain: stream
  dtype: complex

asserts:
- ${ sample_rate >= 2 * symbol_rate }
- ${ symbol_rate > 0 }
- ${ abs(offset) <= sample_rate / 2 }
- ${ amplitude >= 0 }
- ${ min(ramp_up, idle, ramp_down) >= 0 }

templates:
  imports: from gnuradio import hamnet70
  make: |-
    hamnet70.transmitter(
        sample_rate=${sample_rate},
        symbol_rate=${symbol_rate},
        offset=${offset},
        modcod='${modcod}',
        append_crc=${append_crc},
        amplitude=${amplitude},
        ramp_up=${ramp_up},
        idle=${idle},
        ramp_down=${ramp_down},
        length_tag=${length_tag})

documentation: |-
  Turns frames into bursts of samples. Nothing comes out between bursts.

  in: PDUs of bytes, each a whole link frame: up to 766 bytes in QPSK and 1534 in 16-QAM, CRC included. The LDPC MODCODs hold 1534 in QPSK and 3070 in QAM; they are our own extension, which other Hamnet70 receivers skip. To send bytes of your own, turn Append CRC on.
    modcod: one that 'hamnet70 modcods' lists, such as qpsk or 64qam-2/3; without it, the default is used.
    end_of_burst: False holds the frame back to share a burst with the next.

  out: samples. The first of each burst has the length tag, which a USRP sink and the Hamnet70 radio blocks need.

  Sample rate: any rate from two samples a symbol up. The signal is 1.2 symbol rates wide.
  Offset: where to put the signal, from the centre.
  Amplitude: at 0.38 no sample reaches a magnitude of 1.

  counters(): frames, bursts, and drops as malformed, bad_length and queue_full.

file_format: 1
