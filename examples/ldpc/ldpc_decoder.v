// Two bit-flipping cores behind the generated scheduler: an LDPC decoder with a fixed latency.

`timescale 1ns / 1ps

module ldpc_decoder (
    input  wire        aclk,
    input  wire        aresetn,
    input  wire [23:0] s_axis_tdata,
    input  wire        s_axis_tvalid,
    output wire        s_axis_tready,
    output wire [23:0] m_axis_tdata,
    output wire        m_axis_tvalid,
    input  wire        m_axis_tready,
    output wire        m_axis_tlast,
    output wire [7:0]  m_axis_tuser
);
    wire [1:0] start, stop, done;
    wire [20:0] data0, data1, result0, result1;

    ldpc_scheduler scheduler (
        .aclk(aclk), .aresetn(aresetn),
        .s_axis_tdata(s_axis_tdata), .s_axis_tvalid(s_axis_tvalid), .s_axis_tready(s_axis_tready),
        .m_axis_tdata(m_axis_tdata), .m_axis_tvalid(m_axis_tvalid), .m_axis_tready(m_axis_tready),
        .m_axis_tlast(m_axis_tlast), .m_axis_tuser(m_axis_tuser),
        .core0_start(start[0]), .core0_data(data0), .core0_abort(stop[0]), .core0_done(done[0]), .core0_result(result0),
        .core1_start(start[1]), .core1_data(data1), .core1_abort(stop[1]), .core1_done(done[1]), .core1_result(result1)
    );

    bit_flip_core core0 (.clk(aclk), .start(start[0]), .data(data0), .abort(stop[0]), .done(done[0]), .result(result0));
    bit_flip_core core1 (.clk(aclk), .start(start[1]), .data(data1), .abort(stop[1]), .done(done[1]), .result(result1));
endmodule
