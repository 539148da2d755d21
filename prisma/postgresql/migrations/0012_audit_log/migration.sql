CREATE TABLE "AuditEntry" (
    "id" TEXT NOT NULL,
    "actorKind" TEXT NOT NULL,
    "actorId" TEXT,
    "actorName" TEXT NOT NULL,
    "ip" TEXT,
    "action" TEXT NOT NULL,
    "targetId" TEXT,
    "targetName" TEXT,
    "detail" TEXT,
    "createdAt" TIMESTAMP(3) NOT NULL,
    CONSTRAINT "AuditEntry_pkey" PRIMARY KEY ("id")
);
CREATE INDEX "AuditEntry_actorId_id_idx" ON "AuditEntry"("actorId", "id");
CREATE INDEX "AuditEntry_actorName_id_idx" ON "AuditEntry"("actorName", "id");
CREATE INDEX "AuditEntry_targetId_id_idx" ON "AuditEntry"("targetId", "id");
CREATE INDEX "AuditEntry_targetName_id_idx" ON "AuditEntry"("targetName", "id");
CREATE INDEX "AuditEntry_createdAt_idx" ON "AuditEntry"("createdAt");
