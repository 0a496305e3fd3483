package io.tactus.dataplane.io;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.tactus.dataplane.packet.PacketBatch;
import java.util.function.Consumer;

/** The last handler of a pipeline: it gives each batch to the node, and reports a failure to the loop's owner. */
final class BatchHandler extends ChannelInboundHandlerAdapter {
    /** Takes the packets of a batch. */
    interface Receiver {
        void receive(PacketBatch batch, long nowNanos);
    }

    private final Receiver receiver;
    private final Consumer<Throwable> onFailure;

    BatchHandler(Receiver receiver, Consumer<Throwable> onFailure) {
        this.receiver = receiver;
        this.onFailure = onFailure;
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object batch) {
        receiver.receive((PacketBatch) batch, System.nanoTime());
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        onFailure.accept(cause);
    }
}
