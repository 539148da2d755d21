ALTER TABLE "Message" ADD COLUMN "lane" TEXT NOT NULL DEFAULT 'notices';
ALTER TABLE "Message" ADD COLUMN "masked" BOOLEAN;
UPDATE "Message" SET "lane" = 'accounts' WHERE "status" = 'queued' AND "priority" = 0;

DROP INDEX "Message_dueAt_idx";
DROP INDEX "Message_channel_dueAt_idx";
CREATE INDEX "Message_status_channel_lane_dueAt_idx" ON "Message"("status", "channel", "lane", "dueAt");
CREATE INDEX "Message_parcel_idx" ON "Message"("parcel");
