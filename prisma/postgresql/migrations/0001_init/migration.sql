CREATE TABLE "User" (
    "id" TEXT NOT NULL,
    "email" TEXT NOT NULL,
    "name" TEXT,
    "passwordHash" TEXT,
    "phone" TEXT,
    "phoneSince" TIMESTAMP(3),
    "authenticatorSince" TIMESTAMP(3),
    "disabledAt" TIMESTAMP(3),
    "createdAt" TIMESTAMP(3) NOT NULL,
    CONSTRAINT "User_pkey" PRIMARY KEY ("id")
);
CREATE UNIQUE INDEX "User_email_key" ON "User"("email");

CREATE TABLE "Session" (
    "id" TEXT NOT NULL,
    "userId" TEXT NOT NULL,
    "userAgent" TEXT NOT NULL,
    "ip" TEXT NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL,
    "lastUsedAt" TIMESTAMP(3) NOT NULL,
    CONSTRAINT "Session_pkey" PRIMARY KEY ("id"),
    CONSTRAINT "Session_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE INDEX "Session_userId_idx" ON "Session"("userId");
CREATE INDEX "Session_lastUsedAt_idx" ON "Session"("lastUsedAt");

CREATE TABLE "Passkey" (
    "id" TEXT NOT NULL,
    "userId" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "publicKey" TEXT NOT NULL,
    "counter" BIGINT NOT NULL,
    "transports" TEXT NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL,
    "lastUsedAt" TIMESTAMP(3),
    CONSTRAINT "Passkey_pkey" PRIMARY KEY ("id"),
    CONSTRAINT "Passkey_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE INDEX "Passkey_userId_idx" ON "Passkey"("userId");

CREATE TABLE "RecoveryCode" (
    "id" TEXT NOT NULL,
    "userId" TEXT NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL,
    CONSTRAINT "RecoveryCode_pkey" PRIMARY KEY ("id"),
    CONSTRAINT "RecoveryCode_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE INDEX "RecoveryCode_userId_idx" ON "RecoveryCode"("userId");

CREATE TABLE "Activity" (
    "id" TEXT NOT NULL,
    "userId" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "userAgent" TEXT NOT NULL,
    "ip" TEXT NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL,
    CONSTRAINT "Activity_pkey" PRIMARY KEY ("id"),
    CONSTRAINT "Activity_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE INDEX "Activity_userId_createdAt_idx" ON "Activity"("userId", "createdAt");
CREATE INDEX "Activity_createdAt_idx" ON "Activity"("createdAt");

CREATE TABLE "Verification" (
    "id" TEXT NOT NULL,
    "purpose" TEXT NOT NULL,
    "target" TEXT NOT NULL,
    "subject" TEXT,
    "browser" TEXT NOT NULL,
    "state" TEXT NOT NULL,
    "redirectTo" TEXT,
    "secret" TEXT NOT NULL,
    "algorithm" TEXT NOT NULL,
    "digits" INTEGER NOT NULL,
    "period" INTEGER NOT NULL,
    "charSet" TEXT NOT NULL,
    "step" INTEGER NOT NULL,
    "linkHash" TEXT,
    "copy" TEXT,
    "sends" INTEGER NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL,
    "lastSentAt" TIMESTAMP(3) NOT NULL,
    "expiresAt" TIMESTAMP(3),
    CONSTRAINT "Verification_pkey" PRIMARY KEY ("id")
);
CREATE UNIQUE INDEX "Verification_linkHash_key" ON "Verification"("linkHash");
CREATE INDEX "Verification_target_purpose_expiresAt_idx" ON "Verification"("target", "purpose", "expiresAt");
CREATE INDEX "Verification_subject_idx" ON "Verification"("subject");
CREATE INDEX "Verification_expiresAt_idx" ON "Verification"("expiresAt");

CREATE TABLE "Grant" (
    "id" TEXT NOT NULL,
    "purpose" TEXT NOT NULL,
    "target" TEXT NOT NULL,
    "subject" TEXT,
    "browser" TEXT NOT NULL,
    "redirectTo" TEXT,
    "passwordHash" TEXT,
    "expiresAt" TIMESTAMP(3) NOT NULL,
    CONSTRAINT "Grant_pkey" PRIMARY KEY ("id")
);
CREATE INDEX "Grant_browser_idx" ON "Grant"("browser");
CREATE INDEX "Grant_target_idx" ON "Grant"("target");
CREATE INDEX "Grant_subject_idx" ON "Grant"("subject");
CREATE INDEX "Grant_expiresAt_idx" ON "Grant"("expiresAt");

CREATE TABLE "Charge" (
    "id" TEXT NOT NULL,
    "budget" TEXT NOT NULL,
    "about" TEXT,
    "createdAt" TIMESTAMP(3) NOT NULL,
    CONSTRAINT "Charge_pkey" PRIMARY KEY ("id")
);
CREATE INDEX "Charge_budget_createdAt_idx" ON "Charge"("budget", "createdAt");
CREATE INDEX "Charge_createdAt_idx" ON "Charge"("createdAt");

CREATE TABLE "Message" (
    "id" TEXT NOT NULL,
    "channel" TEXT NOT NULL,
    "recipient" TEXT NOT NULL,
    "template" TEXT NOT NULL,
    "priority" INTEGER NOT NULL,
    "verificationId" TEXT,
    "body" TEXT,
    "status" TEXT NOT NULL,
    "attempts" INTEGER NOT NULL,
    "parcel" TEXT,
    "lease" TEXT,
    "providerId" TEXT,
    "error" TEXT,
    "createdAt" TIMESTAMP(3) NOT NULL,
    "dueAt" TIMESTAMP(3),
    "expiresAt" TIMESTAMP(3) NOT NULL,
    CONSTRAINT "Message_pkey" PRIMARY KEY ("id")
);
CREATE INDEX "Message_dueAt_idx" ON "Message"("dueAt");
CREATE INDEX "Message_verificationId_idx" ON "Message"("verificationId");
CREATE INDEX "Message_providerId_idx" ON "Message"("providerId");
CREATE INDEX "Message_recipient_idx" ON "Message"("recipient");
CREATE INDEX "Message_createdAt_idx" ON "Message"("createdAt");

CREATE TABLE "InboxMessage" (
    "id" TEXT NOT NULL,
    "recipient" TEXT NOT NULL,
    "body" TEXT NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL,
    CONSTRAINT "InboxMessage_pkey" PRIMARY KEY ("id")
);
CREATE INDEX "InboxMessage_recipient_idx" ON "InboxMessage"("recipient");
CREATE INDEX "InboxMessage_createdAt_idx" ON "InboxMessage"("createdAt");

CREATE TABLE "SealingKey" (
    "id" TEXT NOT NULL,
    CONSTRAINT "SealingKey_pkey" PRIMARY KEY ("id")
);
