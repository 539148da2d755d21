CREATE INDEX "Message_channel_dueAt_idx" ON "Message"("channel", "dueAt");
